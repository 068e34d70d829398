@rule `exit` ends the program, and its status is printed.
(exit) begin
exit: exit(57)

@rule A word or a string that is only partly in the program's memory ends the program, with status -1.
(exec-bound-2) begin
exec-bound-2: exit(-1)

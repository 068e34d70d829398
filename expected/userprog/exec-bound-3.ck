@rule A word or a string that is only partly in the program's memory ends the program, with status -1.
(exec-bound-3) begin
exec-bound-3: exit(-1)

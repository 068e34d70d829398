@rule A call whose number or arguments are not in the program's memory ends the program, with status -1.
(sc-bad-arg) begin
sc-bad-arg: exit(-1)

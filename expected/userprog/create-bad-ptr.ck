@rule A bad pointer to a name ends the program, with status -1.
(create-bad-ptr) begin
create-bad-ptr: exit(-1)

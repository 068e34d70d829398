@rule A bad pointer to a name ends the program, with status -1.
(open-bad-ptr) begin
open-bad-ptr: exit(-1)

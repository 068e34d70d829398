@rule A bad pointer must not harm the kernel.
(open-null) begin
(open-null) end
open-null: exit(0)
@or
(open-null) begin
open-null: exit(-1)

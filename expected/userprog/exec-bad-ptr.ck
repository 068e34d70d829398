@rule A bad pointer must not harm the kernel.
(exec-bad-ptr) begin
(exec-bad-ptr) end
exec-bad-ptr: exit(0)
@or
(exec-bad-ptr) begin
exec-bad-ptr: exit(-1)

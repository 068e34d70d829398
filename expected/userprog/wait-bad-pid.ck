@rule `wait` returns -1 at once for a process that is not the caller's child.
(wait-bad-pid) begin
(wait-bad-pid) end
wait-bad-pid: exit(0)
@or
(wait-bad-pid) begin
wait-bad-pid: exit(-1)

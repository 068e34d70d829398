@rule `exec` returns -1 when memory runs out, and a process that has ended has given back all that it had by the time that `wait` returns.
@mips 64
@budget 300
@ignore ^\S+: exit\(-?[0-9]+\)$
(multi-oom) begin
(multi-oom) success. program forked 10 times.
(multi-oom) end

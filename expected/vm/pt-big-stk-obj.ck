@rule The stack grows when an access is at most 32 bytes below the stack pointer, or above it.
@ignore ^\S+: exit\(-?[0-9]+\)$
(pt-big-stk-obj) begin
(pt-big-stk-obj) cksum: 3256410166
(pt-big-stk-obj) end

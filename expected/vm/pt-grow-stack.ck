@rule The stack grows when an access is at most 32 bytes below the stack pointer, or above it.
@ignore ^\S+: exit\(-?[0-9]+\)$
(pt-grow-stack) begin
(pt-grow-stack) cksum: 3424492700
(pt-grow-stack) end

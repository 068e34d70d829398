@rule The stack grows when an access is at most 32 bytes below the stack pointer, or above it.
@ignore ^\S+: exit\(-?[0-9]+\)$
(pt-grow-pusha) begin
(pt-grow-pusha) end

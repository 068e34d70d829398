@rule Finding the count zero, joining the waiters and blocking are one step, with interrupts off
@rule throughout.
@budget 60
@mips 1

(race-sema) begin
(race-sema) Every up reached its down.
(race-sema) end

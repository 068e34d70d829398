@rule Looking at a lock and then taking it, or joining its waiters and blocking, are one step,
@rule with interrupts off throughout.
@budget 60
@mips 1

(race-lock) begin
(race-lock) A release during acquire always woke the waiter.
(race-lock) A rival arriving during acquire never shared the lock.
(race-lock) end

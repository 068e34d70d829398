@rule Joining the sleepers and blocking are one step, with interrupts off throughout, or a tick in
@rule between loses the wake-up.
@budget 60
@mips 1

(race-sleep) begin
(race-sleep) Every sleep ended on time.
(race-sleep) end

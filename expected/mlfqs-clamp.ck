@rule A computed priority is clamped to the range 0 to 63.
@flags -mlfqs

(mlfqs-clamp) begin
(mlfqs-clamp) At nice -20, main should have priority 63.  Actual priority: 63.
(mlfqs-clamp) At nice 20, after running for 96 ticks, main should have priority 0.  Actual priority: 0.
(mlfqs-clamp) end

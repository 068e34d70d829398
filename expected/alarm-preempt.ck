@rule A sleeper that wakes with a higher priority runs as the timer's handler returns, without
@rule waiting for the time slice to end.

(alarm-preempt) begin
(alarm-preempt) After sleeping for 1, the sleeper ran 0 ticks late.
(alarm-preempt) After sleeping for 2, the sleeper ran 0 ticks late.
(alarm-preempt) After sleeping for 3, the sleeper ran 0 ticks late.
(alarm-preempt) After sleeping for 4, the sleeper ran 0 ticks late.
(alarm-preempt) After sleeping for 5, the sleeper ran 0 ticks late.
(alarm-preempt) After sleeping for 6, the sleeper ran 0 ticks late.
(alarm-preempt) Main has stopped spinning.
(alarm-preempt) end

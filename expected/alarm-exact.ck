@rule A sleep of N ticks ends on the Nth tick, and one of zero or less returns at once.

(alarm-exact) begin
(alarm-exact) Sleeping for 0 took 0 ticks.
(alarm-exact) Sleeping for -1 took 0 ticks.
(alarm-exact) Sleeping for 1 took 1 ticks.
(alarm-exact) Sleeping for 2 took 2 ticks.
(alarm-exact) Sleeping for 3 took 3 ticks.
(alarm-exact) Sleeping for 5 took 5 ticks.
(alarm-exact) Sleeping for 8 took 8 ticks.
(alarm-exact) end

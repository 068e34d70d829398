@rule Threads of equal priority take turns of 4 ticks.

(priority-slice) begin
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) A spinner ran for 4 ticks, then gave way.
(priority-slice) end

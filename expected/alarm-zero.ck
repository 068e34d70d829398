@rule Sleeping for zero ticks returns at once.

(alarm-zero) begin
(alarm-zero) PASS
(alarm-zero) end

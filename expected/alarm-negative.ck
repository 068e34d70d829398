@rule Sleeping for a negative time returns at once.

(alarm-negative) begin
(alarm-negative) PASS
(alarm-negative) end

@rule All the sleepers that are due on a tick wake on that tick.
@remark Remark: (.*)

(alarm-cost) begin
(alarm-cost) 0 of 200 sleepers woke at the wrong time.
(alarm-cost) end

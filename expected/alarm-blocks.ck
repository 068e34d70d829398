@rule Sleep blocks: it neither spins nor yields in a loop.

(alarm-blocks) begin
(alarm-blocks) Main slept, a lower thread ran, and then the processor halted.
(alarm-blocks) end

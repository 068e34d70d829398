@rule A semaphore keeps any count that a `usize` can hold.

(sema-extremes) begin
(sema-extremes) The largest counts can be taken from and given back.
(sema-extremes) Many ups allowed as many downs.
(sema-extremes) end

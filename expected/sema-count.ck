@rule A semaphore lets through exactly as many downs as its initial count plus its ups.

(sema-count) begin
(sema-count) A semaphore made with 2 allowed 2 try-downs.
(sema-count) After 3 ups and a down it allowed 2 more.
(sema-count) One up, sought by two threads, let 1 through.
(sema-count) end

@rule A dead thread's stack is freed.
@budget 20

(thread-reap) begin
(thread-reap) 1000 threads have come and gone.
(thread-reap) end

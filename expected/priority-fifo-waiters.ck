@rule Among waiters of equal priority, the one that has waited longest wakes first.

(priority-fifo-waiters) begin
(priority-fifo-waiters) Waiter 1 is past the semaphore.
(priority-fifo-waiters) Waiter 2 is past the semaphore.
(priority-fifo-waiters) Waiter 3 is past the semaphore.
(priority-fifo-waiters) Waiter 1 has the lock.
(priority-fifo-waiters) Waiter 2 has the lock.
(priority-fifo-waiters) Waiter 3 has the lock.
(priority-fifo-waiters) Waiter 1 was signalled.
(priority-fifo-waiters) Waiter 2 was signalled.
(priority-fifo-waiters) Waiter 3 was signalled.
(priority-fifo-waiters) end

@rule One thread at a time holds a lock, and a failed try-acquire changes nothing.

(lock-owner) begin
(lock-owner) At first main holds the lock: false.
(lock-owner) After acquiring, main holds the lock: true.
(lock-owner) The other thread's try-acquire succeeds: false.
(lock-owner) The other thread holds the lock: false.
(lock-owner) A failed try-acquire lends nothing, so main should have priority 31.  Actual priority: 31.
(lock-owner) After releasing, main holds the lock: false.
(lock-owner) Threads inside the lock: 1.
(lock-owner) Threads inside the lock: 1.
(lock-owner) end

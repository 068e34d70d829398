@rule A lock is not recursive: its holder's try-acquire fails, or panics.

(lock-again) begin
(lock-again) A try-acquire of a free lock succeeds: true.
(lock-again) The holder did not get the lock again.
(lock-again) end

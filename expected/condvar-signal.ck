@rule Signal wakes one waiter, or is forgotten if there is none, and wait returns with the lock
@rule held.

(condvar-signal) begin
(condvar-signal) Main has signalled, with nobody waiting.
(condvar-signal) Main has signalled, and still holds the lock.
(condvar-signal) The first waiter woke, and holds the lock: true.
(condvar-signal) Main has signalled, and still holds the lock.
(condvar-signal) The second waiter woke, and holds the lock: true.
(condvar-signal) end

@rule A signalled thread that outranks the signaller runs at once, asks for the lock and so
@rule donates.

(priority-condvar-preempt) begin
(priority-condvar-preempt) After a signal, the woken thread wants the lock, so main should have priority 40.  Actual priority: 40.
(priority-condvar-preempt) After a broadcast, the woken thread wants the lock, so main should have priority 40.  Actual priority: 40.
(priority-condvar-preempt) end

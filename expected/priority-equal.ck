@rule Equal priorities do not preempt: a thread gives way only to a higher one, or when it yields
@rule or its time slice ends.

(priority-equal) begin
(priority-equal) Main keeps running after creating an equal.
(priority-equal) Peer starts.
(priority-equal) Main keeps running after waking an equal from a semaphore.
(priority-equal) Peer has downed the semaphore.
(priority-equal) Main keeps running after releasing a lock to an equal.
(priority-equal) Peer has the lock.
(priority-equal) Main keeps running after lowering itself to an equal's priority.
(priority-equal) Peer ends.
(priority-equal) end

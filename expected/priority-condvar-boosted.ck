@rule Signal wakes the waiter whose priority is highest at that moment, not when it began to wait.

(priority-condvar-boosted) begin
(priority-condvar-boosted) Low (32) and medium (34) are waiting, and low has been lent 36.
(priority-condvar-boosted) Thread low woke up.
(priority-condvar-boosted) Thread medium woke up.
(priority-condvar-boosted) end

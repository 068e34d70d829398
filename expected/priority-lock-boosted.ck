@rule A released lock goes to the waiter whose priority is highest at that moment, donations
@rule included.

(priority-lock-boosted) begin
(priority-lock-boosted) Low (32) and medium (34) are waiting, and low has been lent 36.
(priority-lock-boosted) Thread low got the lock.
(priority-lock-boosted) Thread medium got the lock.
(priority-lock-boosted) end

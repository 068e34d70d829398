@rule A donation raises a sleeping or blocked holder's priority, but does not wake it.

(priority-donate-blocked) begin
(priority-donate-blocked) The holder slept for 10 of its 10 ticks.
(priority-donate-blocked) On waking, it should have priority 40.  Actual priority: 40.
(priority-donate-blocked) Thread high got lock a.
(priority-donate-blocked) Main ups the semaphore.
(priority-donate-blocked) Past the semaphore, the holder should have priority 40.  Actual priority: 40.
(priority-donate-blocked) Thread high got lock a.
(priority-donate-blocked) end

@rule When a lock changes hands, the threads that still wait for it donate to the new holder.

(priority-donate-handover) begin
(priority-donate-handover) With medium still waiting, the new holder should have priority 33.  Actual priority: 33.
(priority-donate-handover) Thread medium got lock a.
(priority-donate-handover) After its release, it should have priority 32.  Actual priority: 32.
(priority-donate-handover) Main should have priority 31.  Actual priority: 31.
(priority-donate-handover) end

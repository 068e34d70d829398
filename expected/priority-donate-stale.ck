@rule A donation ends with the wait that caused it, even if the holder took another lock
@rule meanwhile.

(priority-donate-stale) begin
(priority-donate-stale) Taking b while lent 40, main should have priority 40.  Actual priority: 40.
(priority-donate-stale) Thread high got lock a.
(priority-donate-stale) Holding only b, main should have priority 31.  Actual priority: 31.
(priority-donate-stale) Holding nothing, main should have priority 31.  Actual priority: 31.
(priority-donate-stale) end

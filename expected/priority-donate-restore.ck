@rule With no donors left a thread returns to its current base, whatever other locks it holds.

(priority-donate-restore) begin
(priority-donate-restore) Thread high got lock b.
(priority-donate-restore) Still holding a, which nobody wants, main should have priority 31.  Actual priority: 31.
(priority-donate-restore) Thread high got lock b.
(priority-donate-restore) Still holding a, which nobody wants, main should have priority 25.  Actual priority: 25.
(priority-donate-restore) end

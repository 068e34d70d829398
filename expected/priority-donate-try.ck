@rule A lock taken by try-acquire receives donations, and gives them up, like any other.

(priority-donate-try) begin
(priority-donate-try) Main should have priority 40.  Actual priority: 40.
(priority-donate-try) Thread high got lock a.
(priority-donate-try) Main should have priority 31.  Actual priority: 31.
(priority-donate-try) Main should have priority 40.  Actual priority: 40.
(priority-donate-try) Thread high got lock a.
(priority-donate-try) Main should have priority 31.  Actual priority: 31.
(priority-donate-try) end

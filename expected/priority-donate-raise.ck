@rule A thread's priority is the higher of its base and its donations, so raising the base above
@rule them takes effect at once.

(priority-donate-raise) begin
(priority-donate-raise) With base 45 and a donor at 35, main should have priority 45.  Actual priority: 45.
(priority-donate-raise) With base 20 and a donor at 35, main should have priority 35.  Actual priority: 35.
(priority-donate-raise) After the release, main should have priority 45.  Actual priority: 45.
(priority-donate-raise) Thread donor got lock a.
(priority-donate-raise) end

@rule Every waiter is a donor, even one that is below the holder when it begins to wait.

(priority-donate-hidden) begin
(priority-donate-hidden) Thread high got lock a.
(priority-donate-hidden) With high gone and medium waiting, main should have priority 35.  Actual priority: 35.
(priority-donate-hidden) Thread medium got lock b.
(priority-donate-hidden) With base 10 and low waiting, main should have priority 25.  Actual priority: 25.
(priority-donate-hidden) Thread low got lock a.
(priority-donate-hidden) end

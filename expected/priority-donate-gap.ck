@rule A chain of donations may lead to a lock that has been released and not yet retaken. Its next
@rule holder gets the donation.

(priority-donate-gap) begin
(priority-donate-gap) Medium should have priority 50.  Actual priority: 50.
(priority-donate-gap) Low should have priority 50.  Actual priority: 50.
(priority-donate-gap) Main got lock b.
(priority-donate-gap) end

@rule A donation to a ready holder moves it ahead of the threads that it now outranks.

(priority-donate-ready) begin
(priority-donate-ready) The holder runs first, and should have priority 31.  Actual priority: 31.
(priority-donate-ready) Main got the lock.
(priority-donate-ready) The bystander, at 20, runs last.
(priority-donate-ready) end

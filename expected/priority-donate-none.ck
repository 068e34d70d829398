@rule Holding a lock that nobody wants changes nothing: lowering the base lowers the priority at
@rule once.

(priority-donate-none) begin
(priority-donate-none) The bystander, at 25, runs.
(priority-donate-none) Holding a lock that nobody wants, main should have priority 20.  Actual priority: 20.
(priority-donate-none) After the release, main should have priority 20.  Actual priority: 20.
(priority-donate-none) end

@rule A donation passes down a chain of any depth.
@budget 20

(priority-donate-deep) begin
(priority-donate-deep) At the end of a chain of 48, main should have priority 48.  Actual priority: 48.
(priority-donate-deep) 48 threads have finished.
(priority-donate-deep) end

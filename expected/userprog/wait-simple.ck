@rule `wait` returns a child's status the first time, and -1 after that.
@put child-simple
(wait-simple) begin
(child-simple) run
child-simple: exit(81)
(wait-simple) wait(exec()) = 81
(wait-simple) end
wait-simple: exit(0)

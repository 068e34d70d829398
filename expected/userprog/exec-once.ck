@rule `exec` starts a program with its arguments, and `wait` lasts until that has ended.
@put child-simple
(exec-once) begin
(child-simple) run
child-simple: exit(81)
(exec-once) end
exec-once: exit(0)

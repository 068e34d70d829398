@rule Writing to a program's file writes nothing while any process is running it, and works again by the time that `wait` returns.
(rox-simple) begin
(rox-simple) open "rox-simple"
(rox-simple) read "rox-simple"
(rox-simple) try to write "rox-simple"
(rox-simple) end
rox-simple: exit(0)

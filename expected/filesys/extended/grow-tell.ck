@rule A write beyond the end of a file makes it longer. The position moves with it.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(grow-tell) begin
(grow-tell) create "foobar"
(grow-tell) open "foobar"
(grow-tell) writing "foobar"
(grow-tell) close "foobar"
(grow-tell) open "foobar" for verification
(grow-tell) verified contents of "foobar"
(grow-tell) close "foobar"
(grow-tell) end

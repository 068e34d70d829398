@rule A write beyond the end of a file makes it longer. Any gap before it reads as zeros.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(grow-sparse) begin
(grow-sparse) create "testfile"
(grow-sparse) open "testfile"
(grow-sparse) seek "testfile"
(grow-sparse) write "testfile"
(grow-sparse) close "testfile"
(grow-sparse) open "testfile" for verification
(grow-sparse) verified contents of "testfile"
(grow-sparse) close "testfile"
(grow-sparse) end

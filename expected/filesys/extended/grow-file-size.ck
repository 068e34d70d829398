@rule A write beyond the end of a file makes it longer. `filesize` shows that at once.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(grow-file-size) begin
(grow-file-size) create "testfile"
(grow-file-size) open "testfile"
(grow-file-size) writing "testfile"
(grow-file-size) close "testfile"
(grow-file-size) open "testfile" for verification
(grow-file-size) verified contents of "testfile"
(grow-file-size) close "testfile"
(grow-file-size) end

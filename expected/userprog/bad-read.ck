@rule A program that touches memory which is not its own is ended, with status -1.
(bad-read) begin
bad-read: exit(-1)

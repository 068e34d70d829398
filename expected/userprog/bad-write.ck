@rule A program that touches memory which is not its own is ended, with status -1.
(bad-write) begin
bad-write: exit(-1)

@rule A program that touches memory which is not its own is ended, with status -1.
(bad-write2) begin
bad-write2: exit(-1)

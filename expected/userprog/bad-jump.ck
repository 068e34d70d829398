@rule A program that touches memory which is not its own is ended, with status -1.
(bad-jump) begin
bad-jump: exit(-1)

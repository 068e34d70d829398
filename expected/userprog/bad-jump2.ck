@rule A program that touches memory which is not its own is ended, with status -1.
(bad-jump2) begin
bad-jump2: exit(-1)

@rule A program that touches memory which is not its own is ended, with status -1.
(pt-bad-addr) begin
pt-bad-addr: exit(-1)

@rule A program that touches memory which is not its own is ended, with status -1.
(bad-read2) begin
bad-read2: exit(-1)

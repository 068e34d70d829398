@rule Closing a descriptor that is not an open file does nothing, or ends the program.
(close-bad-fd) begin
(close-bad-fd) end
close-bad-fd: exit(0)
@or
(close-bad-fd) begin
close-bad-fd: exit(-1)

@rule A descriptor that cannot be written gives an error, or ends the program.
(write-bad-fd) begin
(write-bad-fd) end
write-bad-fd: exit(0)
@or
(write-bad-fd) begin
write-bad-fd: exit(-1)

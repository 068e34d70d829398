@rule A descriptor that cannot be read gives an error, or ends the program.
(read-bad-fd) begin
(read-bad-fd) end
read-bad-fd: exit(0)
@or
(read-bad-fd) begin
read-bad-fd: exit(-1)

@rule A descriptor that cannot be written gives an error, or ends the program.
(write-stdin) begin
(write-stdin) end
write-stdin: exit(0)
@or
(write-stdin) begin
write-stdin: exit(-1)

@rule Closing a descriptor that is not an open file does nothing, or ends the program.
(close-stdin) begin
(close-stdin) end
close-stdin: exit(0)
@or
(close-stdin) begin
close-stdin: exit(-1)

@rule Closing a descriptor that is not an open file does nothing, or ends the program.
(close-stdout) begin
(close-stdout) end
close-stdout: exit(0)
@or
(close-stdout) begin
close-stdout: exit(-1)

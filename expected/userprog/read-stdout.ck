@rule A descriptor that cannot be read gives an error, or ends the program.
(read-stdout) begin
(read-stdout) end
read-stdout: exit(0)
@or
(read-stdout) begin
read-stdout: exit(-1)

@rule `read` copies bytes from the file, and returns how many.
@put sample.txt
(read-zero) begin
(read-zero) open "sample.txt"
(read-zero) end
read-zero: exit(0)

@rule `write` copies bytes to the file, and returns how many.
@put sample.txt
(write-zero) begin
(write-zero) open "sample.txt"
(write-zero) end
write-zero: exit(0)

@rule `write` copies bytes to the file, and returns how many.
@put sample.txt
(write-normal) begin
(write-normal) create "test.txt"
(write-normal) open "test.txt"
(write-normal) end
write-normal: exit(0)

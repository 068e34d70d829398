@rule A program's code is read-only, for a system call too.
@put sample.txt
(pt-write-code2) begin
(pt-write-code2) open "sample.txt"
pt-write-code2: exit(-1)

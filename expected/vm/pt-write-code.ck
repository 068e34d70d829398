@rule A program's code is read-only.
(pt-write-code) begin
pt-write-code: exit(-1)

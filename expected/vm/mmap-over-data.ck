@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-over-data) begin
(mmap-over-data) open "sample.txt"
(mmap-over-data) try to mmap over data segment
(mmap-over-data) end

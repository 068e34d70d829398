@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-over-code) begin
(mmap-over-code) open "sample.txt"
(mmap-over-code) try to mmap over code segment
(mmap-over-code) end

@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-misalign) begin
(mmap-misalign) open "sample.txt"
(mmap-misalign) try to mmap at misaligned address
(mmap-misalign) end

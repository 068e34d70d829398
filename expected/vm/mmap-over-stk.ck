@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-over-stk) begin
(mmap-over-stk) open "sample.txt"
(mmap-over-stk) try to mmap over stack segment
(mmap-over-stk) end

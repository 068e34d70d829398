@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put zeros
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-overlap) begin
(mmap-overlap) open "zeros" once
(mmap-overlap) mmap "zeros"
(mmap-overlap) open "zeros" again
(mmap-overlap) try to mmap "zeros" again
(mmap-overlap) end

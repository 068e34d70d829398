@rule `mmap` returns -1 unless the address is the start of a page other than 0, and none of the pages is in use.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-null) begin
(mmap-null) open "sample.txt"
(mmap-null) try to mmap at address 0
(mmap-null) end

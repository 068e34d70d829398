@rule A mapping lasts after its file is closed and removed.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-remove) begin
(mmap-remove) open "sample.txt"
(mmap-remove) mmap "sample.txt"
(mmap-remove) remove "sample.txt"
(mmap-remove) try to open "sample.txt"
(mmap-remove) create "another"
(mmap-remove) end

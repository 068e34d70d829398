@rule `munmap` writes changed pages back to the file.
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-write) begin
(mmap-write) create "sample.txt"
(mmap-write) open "sample.txt"
(mmap-write) mmap "sample.txt"
(mmap-write) compare read data against written data
(mmap-write) end

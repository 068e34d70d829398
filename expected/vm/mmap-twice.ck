@rule A file can be mapped at several addresses at once.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-twice) begin
(mmap-twice) open "sample.txt" #0
(mmap-twice) mmap "sample.txt" #0 at 0x10000000
(mmap-twice) open "sample.txt" #1
(mmap-twice) mmap "sample.txt" #1 at 0x20000000
(mmap-twice) compare mmap'd file 0 against data
(mmap-twice) compare mmap'd file 1 against data
(mmap-twice) end

@rule After `munmap`, the pages are no longer the program's.
@put sample.txt
(mmap-unmap) begin
(mmap-unmap) open "sample.txt"
(mmap-unmap) mmap "sample.txt"
mmap-unmap: exit(-1)

@rule A mapping shows the file's bytes, and then zeros to the end of the page.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-read) begin
(mmap-read) open "sample.txt"
(mmap-read) mmap "sample.txt"
(mmap-read) end

@rule A mapping lasts after its descriptor is closed.
@put sample.txt
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-close) begin
(mmap-close) open "sample.txt"
(mmap-close) mmap "sample.txt"
(mmap-close) end

@rule A buffer may lie across a page's edge.
@put sample.txt
(write-boundary) begin
(write-boundary) open "sample.txt"
(write-boundary) end
write-boundary: exit(0)

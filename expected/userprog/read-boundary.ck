@rule A buffer may lie across a page's edge.
@put sample.txt
(read-boundary) begin
(read-boundary) open "sample.txt"
(read-boundary) end
read-boundary: exit(0)

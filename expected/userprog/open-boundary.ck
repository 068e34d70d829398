@rule A name may lie across a page's edge.
@put sample.txt
(open-boundary) begin
(open-boundary) open "sample.txt"
(open-boundary) end
open-boundary: exit(0)

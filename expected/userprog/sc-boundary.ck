@rule A call's number and arguments may lie on either side of a page's edge, or across it.
(sc-boundary) begin
sc-boundary: exit(42)

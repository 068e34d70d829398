@rule A call's number and arguments may lie on either side of a page's edge, or across it.
(sc-boundary-2) begin
sc-boundary-2: exit(67)

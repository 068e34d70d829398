@rule A word that is only partly in the program's memory is a bad pointer.
(sc-boundary-3) begin
sc-boundary-3: exit(-1)

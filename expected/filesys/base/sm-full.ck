@rule What is written to a file is read back, whatever the lengths and the order.
@budget 20
@ignore ^\S+: exit\(-?[0-9]+\)$
(sm-full) begin
(sm-full) create "quux"
(sm-full) open "quux"
(sm-full) writing "quux"
(sm-full) close "quux"
(sm-full) open "quux" for verification
(sm-full) verified contents of "quux"
(sm-full) close "quux"
(sm-full) end

@rule What is written to a file is read back, whatever the lengths and the order.
@budget 20
@ignore ^\S+: exit\(-?[0-9]+\)$
(lg-full) begin
(lg-full) create "quux"
(lg-full) open "quux"
(lg-full) writing "quux"
(lg-full) close "quux"
(lg-full) open "quux" for verification
(lg-full) verified contents of "quux"
(lg-full) close "quux"
(lg-full) end

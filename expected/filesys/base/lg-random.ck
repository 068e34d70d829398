@rule What is written to a file is read back, whatever the lengths and the order.
@budget 20
@ignore ^\S+: exit\(-?[0-9]+\)$
(lg-random) begin
(lg-random) create "bazzle"
(lg-random) open "bazzle"
(lg-random) write "bazzle" in random order
(lg-random) read "bazzle" in random order
(lg-random) close "bazzle"
(lg-random) end

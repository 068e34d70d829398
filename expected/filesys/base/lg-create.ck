@rule A new file is full of zeros.
@budget 20
@ignore ^\S+: exit\(-?[0-9]+\)$
(lg-create) begin
(lg-create) create "blargle"
(lg-create) open "blargle" for verification
(lg-create) verified contents of "blargle"
(lg-create) close "blargle"
(lg-create) end

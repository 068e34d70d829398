@rule A new file is full of zeros.
@budget 20
@ignore ^\S+: exit\(-?[0-9]+\)$
(sm-create) begin
(sm-create) create "blargle"
(sm-create) open "blargle" for verification
(sm-create) verified contents of "blargle"
(sm-create) close "blargle"
(sm-create) end

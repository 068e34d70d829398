@rule A file can be made with no bytes.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(grow-create) begin
(grow-create) create "blargle"
(grow-create) open "blargle" for verification
(grow-create) verified contents of "blargle"
(grow-create) close "blargle"
(grow-create) end

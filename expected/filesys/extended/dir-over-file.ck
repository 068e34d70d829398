@rule A name is that of one file or one directory, never both.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-over-file) begin
(dir-over-file) mkdir "abc"
(dir-over-file) create "abc" (must return false)
(dir-over-file) end

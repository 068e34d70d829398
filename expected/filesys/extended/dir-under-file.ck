@rule A name is that of one file or one directory, never both.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-under-file) begin
(dir-under-file) create "abc"
(dir-under-file) mkdir "abc" (must return false)
(dir-under-file) end

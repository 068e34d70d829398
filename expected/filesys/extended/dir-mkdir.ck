@rule A path may be absolute or relative, and may pass through any number of directories.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-mkdir) begin
(dir-mkdir) mkdir "a"
(dir-mkdir) create "a/b"
(dir-mkdir) chdir "a"
(dir-mkdir) open "b"
(dir-mkdir) end

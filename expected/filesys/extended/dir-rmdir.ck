@rule `remove` removes a directory that is empty.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-rmdir) begin
(dir-rmdir) mkdir "a"
(dir-rmdir) rmdir "a"
(dir-rmdir) chdir "a" (must return false)
(dir-rmdir) end

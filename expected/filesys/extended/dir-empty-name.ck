@rule No directory has an empty name.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-empty-name) begin
(dir-empty-name) mkdir "" (must return false)
(dir-empty-name) end

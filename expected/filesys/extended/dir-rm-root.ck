@rule The root cannot be removed.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-rm-root) begin
(dir-rm-root) remove "/" (must fail)
(dir-rm-root) create "/a"
(dir-rm-root) end

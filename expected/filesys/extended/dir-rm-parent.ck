@rule A directory that is not empty cannot be removed.
@put tar
@budget 60
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-rm-parent) begin
(dir-rm-parent) mkdir "a"
(dir-rm-parent) chdir "a"
(dir-rm-parent) mkdir "b"
(dir-rm-parent) chdir "b"
(dir-rm-parent) remove "/a" (must fail)
(dir-rm-parent) end

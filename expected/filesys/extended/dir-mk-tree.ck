@rule A path may be absolute or relative, and may pass through any number of directories.
@put tar
@budget 120
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-mk-tree) begin
(dir-mk-tree) creating /0/0/0/0 through /3/2/2/3...
(dir-mk-tree) open "/0/2/0/3"
(dir-mk-tree) close "/0/2/0/3"
(dir-mk-tree) end

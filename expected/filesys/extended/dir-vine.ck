@rule Directories nest until the disk is full, which is at over 200 levels. A call that finds it full fails, and loses nothing.
@put tar
@budget 600
@ignore ^\S+: exit\(-?[0-9]+\)$
(dir-vine) begin
(dir-vine) creating many levels of files and directories...
(dir-vine) removing all but top 10 levels of files and directories...
(dir-vine) end

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-rm-tree
@run tar fs.tar / list
@budget 120
(tar) /dir-rm-tree: a whole program
(tar) /tar: a whole program
tar: exit(0)

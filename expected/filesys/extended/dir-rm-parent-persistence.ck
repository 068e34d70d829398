@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-rm-parent
@run tar fs.tar / list
@budget 60
(tar) /a/
(tar) /a/b/
(tar) /dir-rm-parent: a whole program
(tar) /tar: a whole program
tar: exit(0)

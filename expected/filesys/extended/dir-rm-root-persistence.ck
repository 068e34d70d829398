@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-rm-root
@run tar fs.tar / list
@budget 60
(tar) /a: 243 bytes, cksum 2063868975
(tar) /dir-rm-root: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-create
@run tar fs.tar / list
@budget 60
(tar) /blargle: 0 bytes, cksum 4294967295
(tar) /grow-create: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-sparse
@run tar fs.tar / list
@budget 60
(tar) /grow-sparse: a whole program
(tar) /tar: a whole program
(tar) /testfile: 76543 bytes, cksum 1175130190
tar: exit(0)

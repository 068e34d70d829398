@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-seq-sm
@run tar fs.tar / list
@budget 60
(tar) /grow-seq-sm: a whole program
(tar) /tar: a whole program
(tar) /testme: 5678 bytes, cksum 871835091
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-seq-lg
@run tar fs.tar / list
@budget 120
(tar) /grow-seq-lg: a whole program
(tar) /tar: a whole program
(tar) /testme: 72943 bytes, cksum 1120459102
tar: exit(0)

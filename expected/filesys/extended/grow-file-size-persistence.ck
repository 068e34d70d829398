@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-file-size
@run tar fs.tar / list
@budget 60
(tar) /grow-file-size: a whole program
(tar) /tar: a whole program
(tar) /testfile: 2134 bytes, cksum 1793845059
tar: exit(0)

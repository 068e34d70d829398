@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-tell
@run tar fs.tar / list
@budget 60
(tar) /foobar: 2134 bytes, cksum 1793845059
(tar) /grow-tell: a whole program
(tar) /tar: a whole program
tar: exit(0)

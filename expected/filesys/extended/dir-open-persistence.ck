@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-open
@run tar fs.tar / list
@budget 60
(tar) /dir-open: a whole program
(tar) /tar: a whole program
(tar) /xyzzy/
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-empty-name
@run tar fs.tar / list
@budget 60
(tar) /dir-empty-name: a whole program
(tar) /tar: a whole program
tar: exit(0)

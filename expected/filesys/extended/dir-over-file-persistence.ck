@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-over-file
@run tar fs.tar / list
@budget 60
(tar) /abc/
(tar) /dir-over-file: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-under-file
@run tar fs.tar / list
@budget 60
(tar) /abc: 0 bytes, cksum 4294967295
(tar) /dir-under-file: a whole program
(tar) /tar: a whole program
tar: exit(0)

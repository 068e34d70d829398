@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-mkdir
@run tar fs.tar / list
@budget 60
(tar) /a/
(tar) /a/b: 512 bytes, cksum 4135437457
(tar) /dir-mkdir: a whole program
(tar) /tar: a whole program
tar: exit(0)

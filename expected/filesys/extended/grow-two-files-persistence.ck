@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-two-files
@run tar fs.tar / list
@budget 60
(tar) /a: 8143 bytes, cksum 2508631957
(tar) /b: 8143 bytes, cksum 1097738202
(tar) /grow-two-files: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after syn-rw
@run tar fs.tar / list
@budget 60
(tar) /child-syn-rw: a whole program
(tar) /logfile: 4096 bytes, cksum 4271584949
(tar) /syn-rw: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-mk-tree
@run tar fs.tar / list
@budget 120
(tar) /0/
(tar) /0/0/
(tar) /0/0/0/
(tar) /0/0/0/0: 0 bytes, cksum 4294967295
(tar) /0/0/0/1: 0 bytes, cksum 4294967295
(tar) /0/0/0/2: 0 bytes, cksum 4294967295
(tar) /0/0/0/3: 0 bytes, cksum 4294967295
(tar) /0/0/1/
(tar) /0/0/1/0: 0 bytes, cksum 4294967295
(tar) /0/0/1/1: 0 bytes, cksum 4294967295
(tar) /0/0/1/2: 0 bytes, cksum 4294967295
(tar) /0/0/1/3: 0 bytes, cksum 4294967295
(tar) /0/0/2/
(tar) /0/0/2/0: 0 bytes, cksum 4294967295
(tar) /0/0/2/1: 0 bytes, cksum 4294967295
(tar) /0/0/2/2: 0 bytes, cksum 4294967295
(tar) /0/0/2/3: 0 bytes, cksum 4294967295
(tar) /0/1/
(tar) /0/1/0/
(tar) /0/1/0/0: 0 bytes, cksum 4294967295
(tar) /0/1/0/1: 0 bytes, cksum 4294967295
(tar) /0/1/0/2: 0 bytes, cksum 4294967295
(tar) /0/1/0/3: 0 bytes, cksum 4294967295
(tar) /0/1/1/
(tar) /0/1/1/0: 0 bytes, cksum 4294967295
(tar) /0/1/1/1: 0 bytes, cksum 4294967295
(tar) /0/1/1/2: 0 bytes, cksum 4294967295
(tar) /0/1/1/3: 0 bytes, cksum 4294967295
(tar) /0/1/2/
(tar) /0/1/2/0: 0 bytes, cksum 4294967295
(tar) /0/1/2/1: 0 bytes, cksum 4294967295
(tar) /0/1/2/2: 0 bytes, cksum 4294967295
(tar) /0/1/2/3: 0 bytes, cksum 4294967295
(tar) /0/2/
(tar) /0/2/0/
(tar) /0/2/0/0: 0 bytes, cksum 4294967295
(tar) /0/2/0/1: 0 bytes, cksum 4294967295
(tar) /0/2/0/2: 0 bytes, cksum 4294967295
(tar) /0/2/0/3: 0 bytes, cksum 4294967295
(tar) /0/2/1/
(tar) /0/2/1/0: 0 bytes, cksum 4294967295
(tar) /0/2/1/1: 0 bytes, cksum 4294967295
(tar) /0/2/1/2: 0 bytes, cksum 4294967295
(tar) /0/2/1/3: 0 bytes, cksum 4294967295
(tar) /0/2/2/
(tar) /0/2/2/0: 0 bytes, cksum 4294967295
(tar) /0/2/2/1: 0 bytes, cksum 4294967295
(tar) /0/2/2/2: 0 bytes, cksum 4294967295
(tar) /0/2/2/3: 0 bytes, cksum 4294967295
(tar) /1/
(tar) /1/0/
(tar) /1/0/0/
(tar) /1/0/0/0: 0 bytes, cksum 4294967295
(tar) /1/0/0/1: 0 bytes, cksum 4294967295
(tar) /1/0/0/2: 0 bytes, cksum 4294967295
(tar) /1/0/0/3: 0 bytes, cksum 4294967295
(tar) /1/0/1/
(tar) /1/0/1/0: 0 bytes, cksum 4294967295
(tar) /1/0/1/1: 0 bytes, cksum 4294967295
(tar) /1/0/1/2: 0 bytes, cksum 4294967295
(tar) /1/0/1/3: 0 bytes, cksum 4294967295
(tar) /1/0/2/
(tar) /1/0/2/0: 0 bytes, cksum 4294967295
(tar) /1/0/2/1: 0 bytes, cksum 4294967295
(tar) /1/0/2/2: 0 bytes, cksum 4294967295
(tar) /1/0/2/3: 0 bytes, cksum 4294967295
(tar) /1/1/
(tar) /1/1/0/
(tar) /1/1/0/0: 0 bytes, cksum 4294967295
(tar) /1/1/0/1: 0 bytes, cksum 4294967295
(tar) /1/1/0/2: 0 bytes, cksum 4294967295
(tar) /1/1/0/3: 0 bytes, cksum 4294967295
(tar) /1/1/1/
(tar) /1/1/1/0: 0 bytes, cksum 4294967295
(tar) /1/1/1/1: 0 bytes, cksum 4294967295
(tar) /1/1/1/2: 0 bytes, cksum 4294967295
(tar) /1/1/1/3: 0 bytes, cksum 4294967295
(tar) /1/1/2/
(tar) /1/1/2/0: 0 bytes, cksum 4294967295
(tar) /1/1/2/1: 0 bytes, cksum 4294967295
(tar) /1/1/2/2: 0 bytes, cksum 4294967295
(tar) /1/1/2/3: 0 bytes, cksum 4294967295
(tar) /1/2/
(tar) /1/2/0/
(tar) /1/2/0/0: 0 bytes, cksum 4294967295
(tar) /1/2/0/1: 0 bytes, cksum 4294967295
(tar) /1/2/0/2: 0 bytes, cksum 4294967295
(tar) /1/2/0/3: 0 bytes, cksum 4294967295
(tar) /1/2/1/
(tar) /1/2/1/0: 0 bytes, cksum 4294967295
(tar) /1/2/1/1: 0 bytes, cksum 4294967295
(tar) /1/2/1/2: 0 bytes, cksum 4294967295
(tar) /1/2/1/3: 0 bytes, cksum 4294967295
(tar) /1/2/2/
(tar) /1/2/2/0: 0 bytes, cksum 4294967295
(tar) /1/2/2/1: 0 bytes, cksum 4294967295
(tar) /1/2/2/2: 0 bytes, cksum 4294967295
(tar) /1/2/2/3: 0 bytes, cksum 4294967295
(tar) /2/
(tar) /2/0/
(tar) /2/0/0/
(tar) /2/0/0/0: 0 bytes, cksum 4294967295
(tar) /2/0/0/1: 0 bytes, cksum 4294967295
(tar) /2/0/0/2: 0 bytes, cksum 4294967295
(tar) /2/0/0/3: 0 bytes, cksum 4294967295
(tar) /2/0/1/
(tar) /2/0/1/0: 0 bytes, cksum 4294967295
(tar) /2/0/1/1: 0 bytes, cksum 4294967295
(tar) /2/0/1/2: 0 bytes, cksum 4294967295
(tar) /2/0/1/3: 0 bytes, cksum 4294967295
(tar) /2/0/2/
(tar) /2/0/2/0: 0 bytes, cksum 4294967295
(tar) /2/0/2/1: 0 bytes, cksum 4294967295
(tar) /2/0/2/2: 0 bytes, cksum 4294967295
(tar) /2/0/2/3: 0 bytes, cksum 4294967295
(tar) /2/1/
(tar) /2/1/0/
(tar) /2/1/0/0: 0 bytes, cksum 4294967295
(tar) /2/1/0/1: 0 bytes, cksum 4294967295
(tar) /2/1/0/2: 0 bytes, cksum 4294967295
(tar) /2/1/0/3: 0 bytes, cksum 4294967295
(tar) /2/1/1/
(tar) /2/1/1/0: 0 bytes, cksum 4294967295
(tar) /2/1/1/1: 0 bytes, cksum 4294967295
(tar) /2/1/1/2: 0 bytes, cksum 4294967295
(tar) /2/1/1/3: 0 bytes, cksum 4294967295
(tar) /2/1/2/
(tar) /2/1/2/0: 0 bytes, cksum 4294967295
(tar) /2/1/2/1: 0 bytes, cksum 4294967295
(tar) /2/1/2/2: 0 bytes, cksum 4294967295
(tar) /2/1/2/3: 0 bytes, cksum 4294967295
(tar) /2/2/
(tar) /2/2/0/
(tar) /2/2/0/0: 0 bytes, cksum 4294967295
(tar) /2/2/0/1: 0 bytes, cksum 4294967295
(tar) /2/2/0/2: 0 bytes, cksum 4294967295
(tar) /2/2/0/3: 0 bytes, cksum 4294967295
(tar) /2/2/1/
(tar) /2/2/1/0: 0 bytes, cksum 4294967295
(tar) /2/2/1/1: 0 bytes, cksum 4294967295
(tar) /2/2/1/2: 0 bytes, cksum 4294967295
(tar) /2/2/1/3: 0 bytes, cksum 4294967295
(tar) /2/2/2/
(tar) /2/2/2/0: 0 bytes, cksum 4294967295
(tar) /2/2/2/1: 0 bytes, cksum 4294967295
(tar) /2/2/2/2: 0 bytes, cksum 4294967295
(tar) /2/2/2/3: 0 bytes, cksum 4294967295
(tar) /3/
(tar) /3/0/
(tar) /3/0/0/
(tar) /3/0/0/0: 0 bytes, cksum 4294967295
(tar) /3/0/0/1: 0 bytes, cksum 4294967295
(tar) /3/0/0/2: 0 bytes, cksum 4294967295
(tar) /3/0/0/3: 0 bytes, cksum 4294967295
(tar) /3/0/1/
(tar) /3/0/1/0: 0 bytes, cksum 4294967295
(tar) /3/0/1/1: 0 bytes, cksum 4294967295
(tar) /3/0/1/2: 0 bytes, cksum 4294967295
(tar) /3/0/1/3: 0 bytes, cksum 4294967295
(tar) /3/0/2/
(tar) /3/0/2/0: 0 bytes, cksum 4294967295
(tar) /3/0/2/1: 0 bytes, cksum 4294967295
(tar) /3/0/2/2: 0 bytes, cksum 4294967295
(tar) /3/0/2/3: 0 bytes, cksum 4294967295
(tar) /3/1/
(tar) /3/1/0/
(tar) /3/1/0/0: 0 bytes, cksum 4294967295
(tar) /3/1/0/1: 0 bytes, cksum 4294967295
(tar) /3/1/0/2: 0 bytes, cksum 4294967295
(tar) /3/1/0/3: 0 bytes, cksum 4294967295
(tar) /3/1/1/
(tar) /3/1/1/0: 0 bytes, cksum 4294967295
(tar) /3/1/1/1: 0 bytes, cksum 4294967295
(tar) /3/1/1/2: 0 bytes, cksum 4294967295
(tar) /3/1/1/3: 0 bytes, cksum 4294967295
(tar) /3/1/2/
(tar) /3/1/2/0: 0 bytes, cksum 4294967295
(tar) /3/1/2/1: 0 bytes, cksum 4294967295
(tar) /3/1/2/2: 0 bytes, cksum 4294967295
(tar) /3/1/2/3: 0 bytes, cksum 4294967295
(tar) /3/2/
(tar) /3/2/0/
(tar) /3/2/0/0: 0 bytes, cksum 4294967295
(tar) /3/2/0/1: 0 bytes, cksum 4294967295
(tar) /3/2/0/2: 0 bytes, cksum 4294967295
(tar) /3/2/0/3: 0 bytes, cksum 4294967295
(tar) /3/2/1/
(tar) /3/2/1/0: 0 bytes, cksum 4294967295
(tar) /3/2/1/1: 0 bytes, cksum 4294967295
(tar) /3/2/1/2: 0 bytes, cksum 4294967295
(tar) /3/2/1/3: 0 bytes, cksum 4294967295
(tar) /3/2/2/
(tar) /3/2/2/0: 0 bytes, cksum 4294967295
(tar) /3/2/2/1: 0 bytes, cksum 4294967295
(tar) /3/2/2/2: 0 bytes, cksum 4294967295
(tar) /3/2/2/3: 0 bytes, cksum 4294967295
(tar) /dir-mk-tree: a whole program
(tar) /tar: a whole program
tar: exit(0)

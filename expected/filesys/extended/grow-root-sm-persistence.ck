@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-root-sm
@run tar fs.tar / list
@budget 60
(tar) /file0: 512 bytes, cksum 4216590310
(tar) /file1: 512 bytes, cksum 1423081128
(tar) /file10: 512 bytes, cksum 2115100570
(tar) /file11: 512 bytes, cksum 361479765
(tar) /file12: 512 bytes, cksum 1369735204
(tar) /file13: 512 bytes, cksum 3086119115
(tar) /file14: 512 bytes, cksum 1695597737
(tar) /file15: 512 bytes, cksum 3001333734
(tar) /file16: 512 bytes, cksum 1428629063
(tar) /file17: 512 bytes, cksum 4078478501
(tar) /file18: 512 bytes, cksum 3103003767
(tar) /file19: 512 bytes, cksum 1569201742
(tar) /file2: 512 bytes, cksum 1543062033
(tar) /file3: 512 bytes, cksum 4089567015
(tar) /file4: 512 bytes, cksum 3258478850
(tar) /file5: 512 bytes, cksum 654790429
(tar) /file6: 512 bytes, cksum 1999887469
(tar) /file7: 512 bytes, cksum 3568537137
(tar) /file8: 512 bytes, cksum 2677250750
(tar) /file9: 512 bytes, cksum 41846816
(tar) /grow-root-sm: a whole program
(tar) /tar: a whole program
tar: exit(0)

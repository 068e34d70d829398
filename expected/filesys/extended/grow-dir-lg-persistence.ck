@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-dir-lg
@run tar fs.tar / list
@budget 120
(tar) /grow-dir-lg: a whole program
(tar) /tar: a whole program
(tar) /x/
(tar) /x/file0: 512 bytes, cksum 4216590310
(tar) /x/file1: 512 bytes, cksum 1423081128
(tar) /x/file10: 512 bytes, cksum 2115100570
(tar) /x/file11: 512 bytes, cksum 361479765
(tar) /x/file12: 512 bytes, cksum 1369735204
(tar) /x/file13: 512 bytes, cksum 3086119115
(tar) /x/file14: 512 bytes, cksum 1695597737
(tar) /x/file15: 512 bytes, cksum 3001333734
(tar) /x/file16: 512 bytes, cksum 1428629063
(tar) /x/file17: 512 bytes, cksum 4078478501
(tar) /x/file18: 512 bytes, cksum 3103003767
(tar) /x/file19: 512 bytes, cksum 1569201742
(tar) /x/file2: 512 bytes, cksum 1543062033
(tar) /x/file20: 512 bytes, cksum 2301302040
(tar) /x/file21: 512 bytes, cksum 1019842049
(tar) /x/file22: 512 bytes, cksum 3284321952
(tar) /x/file23: 512 bytes, cksum 2057329725
(tar) /x/file24: 512 bytes, cksum 4174818897
(tar) /x/file25: 512 bytes, cksum 2061570005
(tar) /x/file26: 512 bytes, cksum 510760631
(tar) /x/file27: 512 bytes, cksum 2776034901
(tar) /x/file28: 512 bytes, cksum 2119213118
(tar) /x/file29: 512 bytes, cksum 1190236541
(tar) /x/file3: 512 bytes, cksum 4089567015
(tar) /x/file30: 512 bytes, cksum 2311895564
(tar) /x/file31: 512 bytes, cksum 45067769
(tar) /x/file32: 512 bytes, cksum 1039652580
(tar) /x/file33: 512 bytes, cksum 351499774
(tar) /x/file34: 512 bytes, cksum 3368772838
(tar) /x/file35: 512 bytes, cksum 1595916835
(tar) /x/file36: 512 bytes, cksum 492567388
(tar) /x/file37: 512 bytes, cksum 120529679
(tar) /x/file38: 512 bytes, cksum 3908590241
(tar) /x/file39: 512 bytes, cksum 1497057046
(tar) /x/file4: 512 bytes, cksum 3258478850
(tar) /x/file40: 512 bytes, cksum 1110645299
(tar) /x/file41: 512 bytes, cksum 1440705715
(tar) /x/file42: 512 bytes, cksum 2613609991
(tar) /x/file43: 512 bytes, cksum 27304672
(tar) /x/file44: 512 bytes, cksum 535115862
(tar) /x/file45: 512 bytes, cksum 3491071391
(tar) /x/file46: 512 bytes, cksum 2275073381
(tar) /x/file47: 512 bytes, cksum 4290117789
(tar) /x/file48: 512 bytes, cksum 1764592221
(tar) /x/file49: 512 bytes, cksum 2366138764
(tar) /x/file5: 512 bytes, cksum 654790429
(tar) /x/file6: 512 bytes, cksum 1999887469
(tar) /x/file7: 512 bytes, cksum 3568537137
(tar) /x/file8: 512 bytes, cksum 2677250750
(tar) /x/file9: 512 bytes, cksum 41846816
tar: exit(0)

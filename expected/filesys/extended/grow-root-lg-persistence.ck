@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after grow-root-lg
@run tar fs.tar / list
@budget 120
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
(tar) /file20: 512 bytes, cksum 2301302040
(tar) /file21: 512 bytes, cksum 1019842049
(tar) /file22: 512 bytes, cksum 3284321952
(tar) /file23: 512 bytes, cksum 2057329725
(tar) /file24: 512 bytes, cksum 4174818897
(tar) /file25: 512 bytes, cksum 2061570005
(tar) /file26: 512 bytes, cksum 510760631
(tar) /file27: 512 bytes, cksum 2776034901
(tar) /file28: 512 bytes, cksum 2119213118
(tar) /file29: 512 bytes, cksum 1190236541
(tar) /file3: 512 bytes, cksum 4089567015
(tar) /file30: 512 bytes, cksum 2311895564
(tar) /file31: 512 bytes, cksum 45067769
(tar) /file32: 512 bytes, cksum 1039652580
(tar) /file33: 512 bytes, cksum 351499774
(tar) /file34: 512 bytes, cksum 3368772838
(tar) /file35: 512 bytes, cksum 1595916835
(tar) /file36: 512 bytes, cksum 492567388
(tar) /file37: 512 bytes, cksum 120529679
(tar) /file38: 512 bytes, cksum 3908590241
(tar) /file39: 512 bytes, cksum 1497057046
(tar) /file4: 512 bytes, cksum 3258478850
(tar) /file40: 512 bytes, cksum 1110645299
(tar) /file41: 512 bytes, cksum 1440705715
(tar) /file42: 512 bytes, cksum 2613609991
(tar) /file43: 512 bytes, cksum 27304672
(tar) /file44: 512 bytes, cksum 535115862
(tar) /file45: 512 bytes, cksum 3491071391
(tar) /file46: 512 bytes, cksum 2275073381
(tar) /file47: 512 bytes, cksum 4290117789
(tar) /file48: 512 bytes, cksum 1764592221
(tar) /file49: 512 bytes, cksum 2366138764
(tar) /file5: 512 bytes, cksum 654790429
(tar) /file6: 512 bytes, cksum 1999887469
(tar) /file7: 512 bytes, cksum 3568537137
(tar) /file8: 512 bytes, cksum 2677250750
(tar) /file9: 512 bytes, cksum 41846816
(tar) /grow-root-lg: a whole program
(tar) /tar: a whole program
tar: exit(0)

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-vine
@run tar fs.tar / list
@budget 60
(tar) /dir-vine: a whole program
(tar) /start/
(tar) /start/dir0/
(tar) /start/dir0/dir1/
(tar) /start/dir0/dir1/dir2/
(tar) /start/dir0/dir1/dir2/dir3/
(tar) /start/dir0/dir1/dir2/dir3/dir4/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/dir7/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/dir7/dir8/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/dir7/dir8/dir9/
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/dir7/dir8/file9: 11 bytes, cksum 3603396346
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/dir7/file8: 11 bytes, cksum 3609188989
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/dir6/file7: 11 bytes, cksum 3704748496
(tar) /start/dir0/dir1/dir2/dir3/dir4/dir5/file6: 11 bytes, cksum 3708376407
(tar) /start/dir0/dir1/dir2/dir3/dir4/file5: 11 bytes, cksum 3747651806
(tar) /start/dir0/dir1/dir2/dir3/file4: 11 bytes, cksum 3736603737
(tar) /start/dir0/dir1/dir2/file3: 11 bytes, cksum 3685960652
(tar) /start/dir0/dir1/file2: 11 bytes, cksum 3664504651
(tar) /start/dir0/file1: 11 bytes, cksum 3624014530
(tar) /start/file0: 11 bytes, cksum 3654991429
(tar) /tar: a whole program
tar: exit(0)

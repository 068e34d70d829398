@rule Mapped pages can be read and written like any others.
@budget 200
@ignore ^\S+: exit\(-?[0-9]+\)$
(mmap-shuffle) begin
(mmap-shuffle) create "buffer"
(mmap-shuffle) open "buffer"
(mmap-shuffle) mmap "buffer"
(mmap-shuffle) init: cksum=3115322833
(mmap-shuffle) shuffle 0: cksum=1691062564
(mmap-shuffle) shuffle 1: cksum=1973575879
(mmap-shuffle) shuffle 2: cksum=1647619479
(mmap-shuffle) shuffle 3: cksum=96566261
(mmap-shuffle) shuffle 4: cksum=3885786467
(mmap-shuffle) shuffle 5: cksum=3022003332
(mmap-shuffle) shuffle 6: cksum=3614934266
(mmap-shuffle) shuffle 7: cksum=2704001777
(mmap-shuffle) shuffle 8: cksum=735775156
(mmap-shuffle) shuffle 9: cksum=1864109763
(mmap-shuffle) end

@rule What a program has left on the disk is all there at the next boot, and nothing else is.
@after dir-rm-cwd
@run tar fs.tar / list
@budget 60
@if (dir-rm-cwd) remove successful
(tar) /dir-rm-cwd: a whole program
(tar) /tar: a whole program
tar: exit(0)
@or
@if (dir-rm-cwd) remove failed
(tar) /a/
(tar) /dir-rm-cwd: a whole program
(tar) /tar: a whole program
tar: exit(0)

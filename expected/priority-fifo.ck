@rule Threads of equal priority take turns, in the same order every round.

@only iteration:
@any-order (priority-fifo) iteration: {0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15}
@again 15

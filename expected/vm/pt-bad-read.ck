@rule A buffer far below the stack pointer is a bad pointer, and does not grow the stack.
@put sample.txt
(pt-bad-read) begin
(pt-bad-read) open "sample.txt"
pt-bad-read: exit(-1)

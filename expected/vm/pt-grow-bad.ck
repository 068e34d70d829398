@rule An access far below the stack pointer does not grow the stack, and ends the program.
(pt-grow-bad) begin
pt-grow-bad: exit(-1)

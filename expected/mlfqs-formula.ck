@rule Every fourth tick, priority = 63 - recent_cpu / 4 - 2 nice.
@flags -mlfqs

(mlfqs-formula) begin
(mlfqs-formula) With nice 0, the priority followed the formula.
(mlfqs-formula) With nice 7, the priority followed the formula.
(mlfqs-formula) With nice 3, the priority followed the formula.
(mlfqs-formula) end

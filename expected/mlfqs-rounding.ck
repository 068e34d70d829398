@rule The getters return 100 times the value, rounded to nearest, for negative values too.
@flags -mlfqs

(mlfqs-rounding) begin
(mlfqs-rounding) At nice -3, 100 * recent_cpu rounds to -310.
(mlfqs-rounding) At nice -1, 100 * recent_cpu rounds to -103.
(mlfqs-rounding) At nice 1, 100 * recent_cpu rounds to 103.
(mlfqs-rounding) At nice 3, 100 * recent_cpu rounds to 310.
(mlfqs-rounding) end

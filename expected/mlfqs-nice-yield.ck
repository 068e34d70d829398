@rule Setting niceness recomputes the priority, and a thread that is then no longer highest gives
@rule way at once.
@flags -mlfqs

(mlfqs-nice-yield) begin
(mlfqs-nice-yield) Main goes from nice 0 to nice 15.
(mlfqs-nice-yield) The other thread, at nice 5, runs.
(mlfqs-nice-yield) Main runs again.
(mlfqs-nice-yield) end

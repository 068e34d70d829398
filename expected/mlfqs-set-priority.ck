@rule Under the advanced scheduler, setting a priority does nothing.
@flags -mlfqs

(mlfqs-set-priority) begin
(mlfqs-set-priority) Setting the priority changed it by 0.
(mlfqs-set-priority) end

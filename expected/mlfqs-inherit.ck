@rule A new thread inherits its creator's nice and recent_cpu.
@flags -mlfqs

(mlfqs-inherit) begin
(mlfqs-inherit) Main starts with nice 0.
(mlfqs-inherit) Its child starts with nice 5.
(mlfqs-inherit) The child has its parent's recent_cpu.
(mlfqs-inherit) end

@rule Threads of equal niceness share the processor equally.
@flags -mlfqs
@budget 60
@mips 1

@series Thread ([0-9]+) received ([0-9]+) ticks\.
@model fair-share 0x2
@tolerance 50

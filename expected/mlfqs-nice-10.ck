@rule Every fourth tick, priority = 63 - recent_cpu / 4 - 2 nice, so nicer threads get less of the
@rule processor.
@flags -mlfqs
@budget 60
@mips 1

@series Thread ([0-9]+) received ([0-9]+) ticks\.
@model fair-share 0..9
@tolerance 25

@rule Each second, load = 59/60 load + 1/60 ready, where ready counts running and ready threads
@rule but not sleeping ones.
@flags -mlfqs
@budget 240
@mips 1

@series After ([0-9]+) seconds, load average=([0-9]+\.[0-9]+)\.
@model load-average 0..59 60..1 0x60
@at 2..178 by 2
@tolerance 2.5

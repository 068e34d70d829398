@rule recent_cpu grows by 1 on each tick that a thread runs, and each second becomes 2 load / (2
@rule load + 1) * recent_cpu + nice.
@rule A sleeper that wakes on a tick is not yet ready for that tick's load.
@flags -mlfqs
@budget 240
@mips 1

@series After ([0-9]+) seconds, recent_cpu is ([0-9]+\.[0-9]+),
@model recent-cpu 1x180
@at 2..178 by 2
@tolerance 2.5

@rule A sleep of N ticks ends on the Nth tick, whatever N is and however long the kernel has run.
@budget 1000
@mips 128

(alarm-long-run) begin
(alarm-long-run) A lone thread's sleeps of about each power of two ended on time.
(alarm-long-run) So did those of many threads, until the tick count was well past 65,536.
(alarm-long-run) end

@rule Equals take turns in FIFO order and donations last, however long the kernel has run.
@budget 1400
@mips 128

(priority-long-run) begin
(priority-long-run) Equals kept their order through 65836 each of yields, waits and new threads.
(priority-long-run) A donation outlasted as many other locks.
(priority-long-run) A thread that had run alone for as many ticks still gave way to an equal.
(priority-long-run) end

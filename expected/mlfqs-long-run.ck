@rule Equals take turns and every `recent_cpu` decays each second, however long the kernel has run.
@budget 700
@flags -mlfqs
@mips 128

(mlfqs-long-run) begin
(mlfqs-long-run) With every stack in use, each thread's recent_cpu decayed.
(mlfqs-long-run) Equals kept their order through 65836 yields.
(mlfqs-long-run) After minutes of sleep, recent_cpu had decayed, and still did so each second.
(mlfqs-long-run) end

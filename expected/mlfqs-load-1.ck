@rule Each second, load = 59/60 load + 1/60 ready, where ready counts the running thread but not
@rule the idle one.
@flags -mlfqs
@budget 80
@mips 1

@contains (mlfqs-load-1) PASS

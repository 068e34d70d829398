# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 70 mlfqs-calls
@flags -mlfqs
@budget 1200
@mips 2

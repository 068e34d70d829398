# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 80 mlfqs-turns
@budget 100
@flags -mlfqs
@mips 16

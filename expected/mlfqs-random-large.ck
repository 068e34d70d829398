# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 2 mlfqs-large
@flags -mlfqs
@budget 300
@mips 16

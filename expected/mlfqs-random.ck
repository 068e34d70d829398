# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 150 mlfqs
@flags -mlfqs
@budget 600
@mips 2

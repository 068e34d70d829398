# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 100 mlfqs-failures
@budget 400
@flags -mlfqs
@mips 16

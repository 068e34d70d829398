# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 8 large
@budget 100
@mips 128

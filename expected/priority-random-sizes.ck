# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 80 sizes
@budget 100
@mips 128

# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 250 time
@budget 300
@mips 2

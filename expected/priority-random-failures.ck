# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 240 failures
@budget 100
@mips 16

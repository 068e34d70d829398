# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 400 calls
@budget 400
@mips 2

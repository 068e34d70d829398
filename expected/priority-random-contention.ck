# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 300 contention
@budget 200
@mips 2

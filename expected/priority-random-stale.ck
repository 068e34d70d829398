# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 300 stale
@budget 100
@mips 16

# The grader generates these programs and audits their logs. A failure names the rule it broke.
@programs 60 alarm
@budget 120
@mips 8

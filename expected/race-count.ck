@rule Looking at a count and changing it are one step, even against a handler.
@budget 200
@mips 1

(race-count) begin
(race-count) Every up allowed exactly one try-down.
(race-count) end

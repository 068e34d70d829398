@rule Each `open` gives a new descriptor of 2 or more, or -1 if there is no such file.
@put sample.txt
(open-normal) begin
(open-normal) end
open-normal: exit(0)

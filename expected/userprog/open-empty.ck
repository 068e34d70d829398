@rule Each `open` gives a new descriptor of 2 or more, or -1 if there is no such file.
(open-empty) begin
(open-empty) end
open-empty: exit(0)

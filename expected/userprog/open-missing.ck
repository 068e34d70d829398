@rule Each `open` gives a new descriptor of 2 or more, or -1 if there is no such file.
(open-missing) begin
(open-missing) end
open-missing: exit(0)

@rule Each `open` gives a new descriptor of 2 or more, or -1 if there is no such file.
@put sample.txt
(open-twice) begin
(open-twice) open "sample.txt" once
(open-twice) open "sample.txt" again
(open-twice) end
open-twice: exit(0)

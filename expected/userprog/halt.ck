@rule `halt` turns the machine off, and prints no exit line.
@halts
(halt) begin

@rule `create` makes a file, unless the name is empty or taken.
(create-empty) begin
(create-empty) create(""): 0
(create-empty) end
create-empty: exit(0)
@or
(create-empty) begin
create-empty: exit(-1)

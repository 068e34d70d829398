@rule `create` makes a file, unless the name is empty or taken.
(create-normal) begin
(create-normal) create quux.dat
(create-normal) end
create-normal: exit(0)

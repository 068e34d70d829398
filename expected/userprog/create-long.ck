@rule A name that is too long makes `create` fail, and the program goes on.
(create-long) begin
(create-long) create("x..."): 0
(create-long) end
create-long: exit(0)

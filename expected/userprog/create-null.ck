@rule A bad pointer to a name ends the program, with status -1.
(create-null) begin
create-null: exit(-1)

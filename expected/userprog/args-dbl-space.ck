@rule A program starts with its name and its arguments on its stack. Any run of spaces parts two words.
@run args-dbl-space two  spaces!
(args) begin
(args) argc = 3
(args) argv[0] = 'args-dbl-space'
(args) argv[1] = 'two'
(args) argv[2] = 'spaces!'
(args) argv[3] = null
(args) end
args-dbl-space: exit(0)

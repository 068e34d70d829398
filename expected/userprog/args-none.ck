@rule A program starts with its name and its arguments on its stack. Any run of spaces parts two words.
(args) begin
(args) argc = 1
(args) argv[0] = 'args-none'
(args) argv[1] = null
(args) end
args-none: exit(0)

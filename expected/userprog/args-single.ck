@rule A program starts with its name and its arguments on its stack. Any run of spaces parts two words.
@run args-single onearg
(args) begin
(args) argc = 2
(args) argv[0] = 'args-single'
(args) argv[1] = 'onearg'
(args) argv[2] = null
(args) end
args-single: exit(0)

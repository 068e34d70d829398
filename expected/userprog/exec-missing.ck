@rule `exec` returns -1 if the program cannot be loaded, so it must wait to find out.
# A program that fails to load may have an exit line, which may come at any time.
@ignore ^no-such-file: exit\(-1\)$
(exec-missing) begin
(exec-missing) exec("no-such-file"): -1
(exec-missing) end
exec-missing: exit(0)

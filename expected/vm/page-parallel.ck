@rule A page keeps its contents, however often it is evicted. Processes can evict one another's pages at any moment.
@put child-linear
@budget 600
@ignore ^\S+: exit\(-?[0-9]+\)$
(page-parallel) begin
(page-parallel) exec "child-linear"
(page-parallel) exec "child-linear"
(page-parallel) exec "child-linear"
(page-parallel) exec "child-linear"
(page-parallel) wait for child 0
(page-parallel) wait for child 1
(page-parallel) wait for child 2
(page-parallel) wait for child 3
(page-parallel) end

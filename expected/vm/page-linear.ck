@rule A page keeps its contents, however often it is evicted.
@budget 300
@ignore ^\S+: exit\(-?[0-9]+\)$
(page-linear) begin
(page-linear) initialize
(page-linear) read pass
(page-linear) read/modify/write pass one
(page-linear) read/modify/write pass two
(page-linear) read pass
(page-linear) end

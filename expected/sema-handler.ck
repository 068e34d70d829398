@rule Up and try-down work inside an interrupt handler, and a higher thread woken there runs as
@rule the handler returns.

(sema-handler) begin
(sema-handler) The waiter ran 0 ticks after the handler's up.
(sema-handler) The waiter ran 0 ticks after the handler's up.
(sema-handler) The waiter ran 0 ticks after the handler's up.
(sema-handler) The waiter ran 0 ticks after the handler's up.
(sema-handler) end

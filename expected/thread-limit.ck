@rule Creating a thread without memory returns an error, and harms nothing.
@budget 20

(thread-limit) begin
(thread-limit) With no stack left, creating a thread returned an error.
(thread-limit) After they exited, there was room again.
(thread-limit) end

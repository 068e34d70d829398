@rule Under the advanced scheduler there is no donation.
@flags -mlfqs

(mlfqs-no-donation) begin
(mlfqs-no-donation) A waiter raised the holder's priority: false.
(mlfqs-no-donation) The eager thread got the lock.
(mlfqs-no-donation) Main has released the lock.
(mlfqs-no-donation) end

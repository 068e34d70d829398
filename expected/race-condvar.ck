@rule Wait joins the waiters before it releases the lock, and no signal after that is lost.
@budget 60
@mips 1

(race-condvar) begin
(race-condvar) Every signal reached its wait.
(race-condvar) end

@rule Broadcast wakes every waiter: highest priority first, and FIFO among equals.

(priority-broadcast) begin
(priority-broadcast) Main has broadcast, and now steps down.
(priority-broadcast) Thread b, priority 35, woke up.
(priority-broadcast) Thread e, priority 35, woke up.
(priority-broadcast) Thread d, priority 34, woke up.
(priority-broadcast) Thread a, priority 33, woke up.
(priority-broadcast) Thread c, priority 33, woke up.
(priority-broadcast) Thread f, priority 33, woke up.
(priority-broadcast) All six should have woken.
(priority-broadcast) end

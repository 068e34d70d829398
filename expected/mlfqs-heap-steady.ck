@rule After many threads, locks and sleeps have come and gone, heap use stops growing.
@budget 40
@flags -mlfqs

(mlfqs-heap-steady) begin
(mlfqs-heap-steady) After many threads, locks and sleeps had come and gone, heap use stopped growing.
(mlfqs-heap-steady) end

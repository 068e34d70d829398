@rule After many threads, locks and sleeps have come and gone, heap use stops growing.
@budget 40

(heap-steady) begin
(heap-steady) After many threads, locks and sleeps had come and gone, heap use stopped growing.
(heap-steady) end

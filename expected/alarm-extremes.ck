@rule A sleep may be of any length that a `Ticks` can hold.
@budget 70

(alarm-extremes) begin
(alarm-extremes) The most negative sleeps returned at once.
(alarm-extremes) The longest sleeps neither ended nor held up the others.
(alarm-extremes) end

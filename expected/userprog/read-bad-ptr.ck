@rule A buffer that is not in the program's memory ends the program, with status -1.
@put sample.txt
(read-bad-ptr) begin
(read-bad-ptr) open "sample.txt"
read-bad-ptr: exit(-1)

use strict;
use warnings;
use tests::tests;
my ($count) = output () =~ /^\(count\) (\d+)$/m;
verdict ("FAIL\nThe count is not six sevens.") if $count != 6 * 7;
pass;

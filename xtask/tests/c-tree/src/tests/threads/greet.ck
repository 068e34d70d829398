use strict;
use warnings;
use tests::tests;
check_expected ([<<'EOF']);
(greet) hello
EOF
pass;

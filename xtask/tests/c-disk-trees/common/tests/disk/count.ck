use strict;
use warnings;
use tests::tests;
check_expected ([<<'EOF']);
Done.
EOF
pass;

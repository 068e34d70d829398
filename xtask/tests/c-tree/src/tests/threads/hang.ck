use strict;
use warnings;
use tests::tests;
check_expected ([<<'EOF']);
(hang) done
EOF
pass;

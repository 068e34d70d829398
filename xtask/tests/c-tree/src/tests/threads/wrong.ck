use strict;
use warnings;
use tests::tests;
check_expected ([<<'EOF']);
(wrong) right
EOF
pass;

use strict;
use warnings;
use tests::tests;
check_expected ([<<'EOF']);
from the host
The thread blocked.
EOF
pass;

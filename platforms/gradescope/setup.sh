#!/usr/bin/env bash
# Gradescope runs this once, to build its image. It needs a handout in `course` beside it.
set -euo pipefail
export PATH="$PATH:$HOME/.cargo/bin"
# The whole grader is built now, so that an archive never makes it build in a student's time.
export ADZUKI_FEATURES=full

if ! command -v cargo > /dev/null; then
    apt-get update
    apt-get install -y --no-install-recommends ca-certificates curl gcc libc6-dev
    curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs | sh -s -- -y --profile minimal
fi

# Build everything that does not depend on a submission now, and not in each student's time.
cd "$(dirname "$0")/course"
cargo xtask check --setup alarm-zero

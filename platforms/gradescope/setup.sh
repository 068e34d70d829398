#!/usr/bin/env bash
# Gradescope runs this once, to build its image. See docs/platforms.md for what must lie beside it.
set -euo pipefail
export PATH="$PATH:$HOME/.cargo/bin"
# The whole grader is built now, so that an archive never makes it build in a student's time.
export ADZUKI_FEATURES=full
RUST_VERSION=1.95.0

source=$(cd "$(dirname "$0")" && pwd)
read -r -a options <<< "$([ ! -f "$source/options" ] || tr -cs '!-~' ' ' < "$source/options")"
wheels=("$source"/adzuki-*.whl)
cd "$source/course"

if [ -f "${wheels[0]}" ]; then
    python3 -m zipfile -e "${wheels[0]}" "$source/wheel"
    install "$source"/wheel/*.data/scripts/adzuki "$source/adzuki"
    # This installs the tools and tries them. The tree that was handed out fails some tests.
    "$source/adzuki" check --setup "${options[@]}" || [ $? -eq 1 ]
    exit
fi

if ! command -v cargo > /dev/null; then
    apt-get update
    apt-get install -y --no-install-recommends ca-certificates curl gcc libc6-dev
    curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs |
        sh -s -- -y --profile minimal --default-toolchain "$RUST_VERSION"
fi

# Build everything that does not depend on a submission now, and not in each student's time.
cargo xtask check --setup alarm-zero

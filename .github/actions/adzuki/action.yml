name: Adzuki
description: Runs `cargo xtask` in the checked-out course, with its builds cached.

inputs:
  arguments:
    description: What follows `cargo xtask`. It is split into words as a shell would, with quotes and globs, and nothing is evaluated.
    default: check --setup
  fail-on-test-failure:
    description: Whether failed tests fail the step. A broken environment always does.
    default: "true"
  rust-version:
    description: The Rust that builds the grader and the kernel. Keep it the same all term. Leave it empty for the runner's own.
    default: "1.95.0"

outputs:
  exit-code:
    description: 0 if all passed, 1 if a test failed or a kernel did not compile, else more.
    value: ${{ steps.adzuki.outputs.exit-code }}
  score:
    description: The grade in percent, from `check`.
    value: ${{ steps.adzuki.outputs.score }}
  points:
    description: The grade in tenths of a percent, from `check`.
    value: ${{ steps.adzuki.outputs.points }}
  max-points:
    description: The points of a perfect grade, from `check`.
    value: ${{ steps.adzuki.outputs.max-points }}
  complete:
    description: Whether every test that counts has a verdict, from `check`.
    value: ${{ steps.adzuki.outputs.complete }}
  result:
    description: What GitHub Classroom's reporter reads, from `check`.
    value: ${{ steps.adzuki.outputs.result }}

runs:
  using: composite
  steps:
    # A cache is never saved again under the same key, and another compiler can use none of it.
    - id: rust
      shell: bash
      env:
        RUST_VERSION: ${{ inputs.rust-version }}
      run: |
        if [ -n "$RUST_VERSION" ] && [[ "$(rustc -V)" != "rustc $RUST_VERSION "* ]]; then
          rustup toolchain install "$RUST_VERSION" --profile minimal --no-self-update
          export RUSTUP_TOOLCHAIN=$RUST_VERSION
          echo "RUSTUP_TOOLCHAIN=$RUST_VERSION" >> "$GITHUB_ENV"
        fi
        echo "version=$(rustc -vV | cksum | cut -d ' ' -f 1)" >> "$GITHUB_OUTPUT"
    - uses: actions/cache@v5
      with:
        path: |
          ~/.cargo/registry
          target/debug
          target/i386/cache
        key: adzuki-${{ runner.os }}-${{ runner.arch }}-${{ steps.rust.outputs.version }}-${{ hashFiles('Cargo.*', 'xtask/**', 'kernel/machine/**', 'tests/**', 'user/**') }}
        restore-keys: adzuki-${{ runner.os }}-${{ runner.arch }}-${{ steps.rust.outputs.version }}-
    # Cargo rebuilds what is older than its sources, and a checkout is newer than any cache. So the
    # grader's sources get the time at which the cache first saw them as they are now.
    - shell: bash
      run: |
        seen=target/debug/grader-sources.sum
        sum=$(find xtask -type f -exec cksum {} + | sort | cksum)
        mkdir -p target/debug
        [ "$(cat "$seen" 2> /dev/null)" = "$sum" ] || echo "$sum" > "$seen"
        find xtask -type f -exec touch -r "$seen" {} +
    - id: adzuki
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.arguments }}
        FAIL_ON_TEST_FAILURE: ${{ inputs.fail-on-test-failure }}
      run: |
        # xargs splits at spaces and honours quotes. Nothing is evaluated.
        split=$(mktemp)
        xargs printf '%s\0' <<< "$ARGUMENTS" > "$split" || exit 2
        words=()
        IFS=
        while read -r -d '' word; do
          case $ARGUMENTS in
            *"'$word'"* | *"\"$word\""*) words+=("$word") ;;
            *) words+=($word) ;; # Unquoted, so that a glob is expanded.
          esac
        done < "$split"
        status=0
        cargo xtask "${words[@]}" || status=$?
        echo "exit-code=$status" >> "$GITHUB_OUTPUT"
        if [ "$status" -eq 1 ] && [ "$FAIL_ON_TEST_FAILURE" != true ]; then
          status=0
        fi
        exit "$status"

name: Adzuki
description: Runs `cargo xtask` in the checked-out course, with its builds cached.

inputs:
  arguments:
    description: What follows `cargo xtask`. It is split into words, and globs are expanded.
    default: check --setup
  fail-on-test-failure:
    description: Whether failed tests fail the step. A broken environment always does.
    default: "true"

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
  result:
    description: What GitHub Classroom's reporter reads, from `check`.
    value: ${{ steps.adzuki.outputs.result }}

runs:
  using: composite
  steps:
    # A cache is never saved again under the same key, and another compiler can use none of it.
    - id: rust
      shell: bash
      run: echo "version=$(rustc -vV | cksum | cut -d ' ' -f 1)" >> "$GITHUB_OUTPUT"
    - uses: actions/cache@v5
      with:
        path: |
          ~/.cargo/registry
          target/debug
          target/i386/cache
        key: adzuki-${{ runner.os }}-${{ runner.arch }}-${{ steps.rust.outputs.version }}-${{ hashFiles('Cargo.lock', 'xtask/src/**', 'kernel/machine/**', 'tests/**') }}
        restore-keys: adzuki-${{ runner.os }}-${{ runner.arch }}-${{ steps.rust.outputs.version }}-
    - id: adzuki
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.arguments }}
        FAIL_ON_TEST_FAILURE: ${{ inputs.fail-on-test-failure }}
      run: |
        status=0
        # Unquoted so that it is split and globbed. The shell does not evaluate it.
        cargo xtask $ARGUMENTS || status=$?
        echo "exit-code=$status" >> "$GITHUB_OUTPUT"
        if [ "$status" -eq 1 ] && [ "$FAIL_ON_TEST_FAILURE" != true ]; then
          status=0
        fi
        exit "$status"

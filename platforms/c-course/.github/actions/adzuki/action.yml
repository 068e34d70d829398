name: Adzuki
description: Installs the wheel that lies beside this file, and runs `adzuki` in the checked-out C tree.

inputs:
  arguments:
    description: What follows `adzuki`. It is split into words, and globs are expanded.
    default: check --setup
  fail-on-test-failure:
    description: Whether failed tests fail the step. A broken environment always does.
    default: "true"

outputs:
  score:
    description: The grade in percent, from `check`.
    value: ${{ steps.adzuki.outputs.score }}

runs:
  using: composite
  steps:
    - shell: bash
      run: pipx install .github/actions/adzuki/adzuki-*.whl
    - id: adzuki
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.arguments }}
        FAIL_ON_TEST_FAILURE: ${{ inputs.fail-on-test-failure }}
      run: |
        # Unquoted so that it is split and globbed. The shell does not evaluate it.
        adzuki $ARGUMENTS || { [ $? -eq 1 ] && [ "$FAIL_ON_TEST_FAILURE" != true ]; }

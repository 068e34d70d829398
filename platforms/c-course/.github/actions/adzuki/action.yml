name: Adzuki
description: Installs the wheel that lies beside this file, and runs `adzuki` in the checked-out C tree.

inputs:
  arguments:
    description: What follows `adzuki`. It is split into words as a shell would, with quotes and globs, and nothing is evaluated.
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
  complete:
    description: Whether every test that counts has a verdict, from `check`.
    value: ${{ steps.adzuki.outputs.complete }}
  result:
    description: What GitHub Classroom's reporter reads, from `check`.
    value: ${{ steps.adzuki.outputs.result }}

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
        adzuki "${words[@]}" || status=$?
        echo "exit-code=$status" >> "$GITHUB_OUTPUT"
        if [ "$status" -eq 1 ] && [ "$FAIL_ON_TEST_FAILURE" != true ]; then
          status=0
        fi
        exit "$status"

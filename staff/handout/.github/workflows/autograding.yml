# Feedback on every push. The grade of record comes from the staff's own copy of the tests.
name: Autograding Tests

on:
  push:
  workflow_dispatch:
    inputs:
      options:
        description: More flags for `check`, such as `--project userprog`.
        default: ""

permissions:
  contents: read

concurrency:
  group: autograding-${{ github.ref }}
  cancel-in-progress: true

jobs:
  run-autograding-tests:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      # Classroom 50 leaves this file in a student's repository, and grades each push itself.
      - id: check
        if: hashFiles('.classroom50.yaml') == ''
        uses: ./.github/actions/adzuki
        with:
          arguments: check --setup --format html --out target/grade ${{ inputs.options }}
          # Failing here would stop the caches from being saved. The next job shows the red cross.
          fail-on-test-failure: "false"
      - if: hashFiles('.classroom50.yaml') == ''
        uses: actions/upload-artifact@v6
        with:
          name: grade
          path: target/grade
          retention-days: 14
    outputs:
      exit-code: ${{ steps.check.outputs.exit-code }}
      score: ${{ steps.check.outputs.score }}

  verdict:
    needs: run-autograding-tests
    if: needs.run-autograding-tests.outputs.exit-code != ''
    runs-on: ubuntu-24.04
    timeout-minutes: 2
    steps:
      - env:
          EXIT_CODE: ${{ needs.run-autograding-tests.outputs.exit-code }}
          SCORE: ${{ needs.run-autograding-tests.outputs.score }}
        run: |
          echo "Score: $SCORE%"
          exit "$EXIT_CODE"

# Feedback on every push. The grade of record comes from the staff's own copy of the tests.
name: Autograding Tests

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: autograding-${{ github.ref }}
  cancel-in-progress: true

jobs:
  run-autograding-tests:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - id: check
        uses: ./.github/actions/adzuki
        with:
          arguments: check --setup --format html
          # Failing here would stop the caches from being saved. The next job shows the red cross.
          fail-on-test-failure: "false"
      - uses: actions/upload-artifact@v6
        with:
          name: grade
          path: target/grade
          retention-days: 14
    outputs:
      exit-code: ${{ steps.check.outputs.exit-code }}
      score: ${{ steps.check.outputs.score }}

  verdict:
    needs: run-autograding-tests
    runs-on: ubuntu-latest
    timeout-minutes: 2
    steps:
      - env:
          EXIT_CODE: ${{ needs.run-autograding-tests.outputs.exit-code }}
          SCORE: ${{ needs.run-autograding-tests.outputs.score }}
        run: |
          echo "Score: $SCORE%"
          exit "$EXIT_CODE"

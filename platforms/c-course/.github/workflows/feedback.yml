# Feedback on every push. The grade of record comes from the staff's own copy of the tests.
name: Feedback

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: feedback-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      # Classroom 50 leaves this file in a student's repository, and grades each push itself.
      - if: hashFiles('.classroom50.yaml') == ''
        uses: ./.github/actions/adzuki
        with:
          # Change the project as the term goes on: threads, userprog, vm or filesys.
          arguments: check --project threads --setup --format html --out target/feedback
      - if: ${{ !cancelled() && hashFiles('.classroom50.yaml') == '' }}
        uses: actions/upload-artifact@v6
        with:
          name: grade
          path: target/feedback
          retention-days: 14

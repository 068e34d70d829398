# Grades a class across a job matrix, and merges the parts into one gradebook. See docs/staff.md.
name: Grade the class

on:
  workflow_dispatch:
    inputs:
      repository:
        description: A repository with a platform's download, or a folder or archive for each student. Leave empty to use this one's `submissions` folder.
        default: ""
      shards:
        description: How many jobs to spread the class over, from 1 to 256.
        default: "4"
      options:
        description: More flags for `grade`, such as `--project userprog --seed 48151 --roster roster.csv`.
        default: ""

permissions:
  contents: read

jobs:
  plan:
    runs-on: ubuntu-24.04
    timeout-minutes: 2
    outputs:
      shards: ${{ steps.plan.outputs.shards }}
    steps:
      - id: plan
        env:
          SHARDS: ${{ inputs.shards }}
        run: |
          if ! [[ "$SHARDS" =~ ^[1-9][0-9]{0,2}$ ]] || [ "$SHARDS" -gt 256 ]; then
            echo "shards must be a number from 1 to 256" >&2
            exit 2
          fi
          list=$(seq "$SHARDS" | paste -s -d , -)
          echo "shards=[$list]" >> "$GITHUB_OUTPUT"

  grade:
    needs: plan
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        shard: ${{ fromJSON(needs.plan.outputs.shards) }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - if: inputs.repository != ''
        uses: actions/checkout@v6
        with:
          repository: ${{ inputs.repository }}
          token: ${{ secrets.SUBMISSIONS_TOKEN }}
          path: submissions
          persist-credentials: false
      - uses: ./.github/actions/adzuki
        with:
          arguments: grade --setup --format html --shard ${{ matrix.shard }}/${{ inputs.shards }} --out target/parts/${{ matrix.shard }} ${{ inputs.options }} submissions/*
          fail-on-test-failure: "false"
      # Artifacts refuse some characters that students' names may have.
      - if: ${{ !cancelled() }}
        env:
          SHARD: ${{ matrix.shard }}
        run: tar -czf "part-$SHARD.tar.gz" -C target/parts "$SHARD"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: part-${{ matrix.shard }}
          path: part-${{ matrix.shard }}.tar.gz
          retention-days: 7

  merge:
    needs: [plan, grade]
    if: ${{ !cancelled() && needs.plan.result == 'success' }}
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          pattern: part-*
          merge-multiple: true
      - run: |
          mkdir -p target/parts
          shopt -s nullglob
          for part in part-*.tar.gz; do
            tar -xzf "$part" -C target/parts
          done
      - uses: ./.github/actions/adzuki
        with:
          arguments: merge target/parts --out target/class
          fail-on-test-failure: "false"
      - if: ${{ !cancelled() }}
        run: tar -czf target/reports.tar.gz -C target class
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: gradebook
          path: |
            target/class/*.csv
            target/class/feedback.zip
            target/class/feedback.zip
            target/reports.tar.gz

# On a tag such as v0.1.0, builds `adzuki` for each system and drafts a release with the files.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-15]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup update stable --no-self-update
      - run: bash .ci/package --release
      - name: Install the wheel, and check that its version is the tag's
        run: |
          pipx install target/dist/*.whl
          test "$(adzuki --version)" = "adzuki ${GITHUB_REF_NAME#v}"
      - name: Run the archive's program on Ubuntu 20.04
        if: runner.os == 'Linux'
        run: |
          tar -xzf target/dist/*.tar.gz --strip-components=1 -C "$RUNNER_TEMP"
          docker run --rm -v "$RUNNER_TEMP/adzuki:/adzuki:ro" ubuntu:20.04 /adzuki --version
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.runner }}
          path: target/dist
          retention-days: 7

  release:
    needs: package
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --draft --title "$GITHUB_REF_NAME" --notes ""

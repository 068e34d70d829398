#!/usr/bin/env python3
"""Classroom 50 entry point: grades the current folder and writes ./result.json.

Students see why their tests failed in ./release-body.md, which it writes too.

See docs/platforms.md for what must lie beside it.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

RUST_VERSION: str = "1.95.0"
RESULTS: tuple[str, str] = ("release-body.md", "result.json")
BUNDLE: Path = Path(__file__).resolve().parent
COURSE: Path = BUNDLE / "course"


def unpack_program(wheel: Path, folder: Path) -> Path:
    with zipfile.ZipFile(wheel) as files:
        (name,) = (n for n in files.namelist() if n.endswith("/scripts/adzuki"))
        program = Path(files.extract(name, folder))
    program.chmod(0o755)
    return program


def pin_rust() -> None:
    """A runner's own Rust changes every six weeks."""
    found = subprocess.check_output(["rustc", "-V"], cwd=COURSE, text=True)
    if found.split()[1] != RUST_VERSION and shutil.which("rustup"):
        install = ["rustup", "toolchain", "install", RUST_VERSION, "--profile=minimal"]
        subprocess.run([*install, "--no-self-update"], cwd=COURSE, check=True)
        os.environ["RUSTUP_TOOLCHAIN"] = RUST_VERSION


def grader(scratch: Path) -> list[str]:
    """A C course brings a wheel, and a Rust course builds its own grader."""
    wheel = next(BUNDLE.glob("adzuki-*.whl"), None)
    if wheel:
        return [str(unpack_program(wheel, scratch))]
    pin_rust()
    return ["cargo", "xtask"]


def options() -> list[str]:
    file = BUNDLE / "options"
    return file.read_text(encoding="utf-8-sig").split() if file.exists() else []


def main() -> int:
    submission = Path.cwd()
    # Those that the student committed must not pass for ours.
    for name in RESULTS:
        (submission / name).unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        grade = [*grader(Path(scratch)), "grade", "--setup", "--single", *options()]
        output = ["--format", "classroom50", "--out", str(out)]
        # Cargo runs in the course, so it reads none of the student's settings.
        subprocess.run([*grade, *output, str(submission)], cwd=COURSE, check=False)
        # A repository that cannot be graded has a result that says what to send. A
        # fault of ours has none, so that it does not become the student's zero.
        result = next(out.glob("*/result.json"), None)
        if result is None:
            return 2
        for name in RESULTS:
            shutil.copyfile(result.with_name(name), submission / name)
    return 0


if __name__ == "__main__":
    sys.exit(main())

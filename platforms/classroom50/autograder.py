#!/usr/bin/env python3
"""Classroom 50 entry point: grades the current folder and writes ./result.json.

Students see why their tests failed in ./release-body.md, which it writes too.

It needs a handout in a folder named `course` beside it. See docs/platforms.md.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# The grader's exit codes that come with a grade: all passed, and some failed.
GRADED: tuple[int, int] = (0, 1)
RESULTS: tuple[str, str] = ("release-body.md", "result.json")


def main() -> int:
    course = Path(__file__).resolve().parent / "course"
    submission = Path.cwd()
    # Those that the student committed must not pass for ours.
    for name in RESULTS:
        (submission / name).unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as out:
        # Cargo runs in the course, so it reads none of the student's settings.
        grade = ["cargo", "xtask", "grade", "--setup", "--single"]
        command = [*grade, "--format", "classroom50", "--out", out, str(submission)]
        status = subprocess.run(command, cwd=course, check=False).returncode
        if status not in GRADED:
            return 2
        for name in RESULTS:
            (written,) = Path(out).glob(f"*/{name}")
            shutil.copyfile(written, submission / name)
    return 0


if __name__ == "__main__":
    sys.exit(main())

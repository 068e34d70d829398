#!/usr/bin/env python3
"""Classroom 50 entry point: grades the current folder and writes ./result.json.

It needs a handout in a folder named `course` beside it. See docs/platforms.md.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# The grader's exit codes that come with a grade: all passed, and some failed.
GRADED: tuple[int, int] = (0, 1)


def main() -> int:
    course = Path(__file__).resolve().parent / "course"
    submission = Path.cwd()
    result = submission / "result.json"
    # One that the student committed must not pass for ours.
    result.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as out:
        # Cargo runs in the course, so it reads none of the student's settings.
        grade = ["cargo", "xtask", "grade", "--setup", "--format", "classroom50"]
        command = [*grade, "--out", out, str(submission)]
        status = subprocess.run(command, cwd=course, check=False).returncode
        if status not in GRADED:
            return 2
        (written,) = Path(out).glob("*/result.json")
        shutil.copyfile(written, result)
    return 0


if __name__ == "__main__":
    sys.exit(main())

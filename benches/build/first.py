#!/usr/bin/env python3
"""Measures the CPU time of a first build of the last commit, over that of the first release.

The two builds of a row run side by side, so that both meet the same noise while the shorter lasts.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIRST_RELEASE = "a981d81"
BUILD = ["cargo", "build", "--release", "--locked", "--quiet", "--jobs", "1"]
LIBRARY = ["--package", "cidg", "--lib", "--features", "cli"]
UNOPTIMISED = ["--config", "profile.release.opt-level=0"]
ROWS = {
    "the `cidg` binary": [],
    "its library alone, with no model": LIBRARY,
    "the same, not optimised": LIBRARY + UNOPTIMISED,
}


def check_out(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run(["cargo", "fetch", "--locked", "--quiet"], cwd=folder, check=True)
    return folder


def cpu_seconds(builds: list[tuple[Path, list[str]]]) -> list[float]:
    """Runs a build in each folder at once, from nothing."""
    running = [
        subprocess.Popen([*BUILD, *flags, "--target-dir", "target"], cwd=folder)
        for folder, flags in builds
    ]
    outcomes = [os.wait4(process.pid, 0) for process in running]
    if any(status != 0 for _, status, _ in outcomes):
        sys.exit("a build failed")
    return [usage.ru_utime + usage.ru_stime for _, _, usage in outcomes]


def main() -> None:
    print("| first build | CPU time | the first release's binary | ratio |\n|---|---|---|---|")
    for name, flags in ROWS.items():
        with tempfile.TemporaryDirectory() as scratch:
            new = check_out("HEAD", Path(scratch, "new"))
            old = check_out(FIRST_RELEASE, Path(scratch, "old"))
            ours, theirs = cpu_seconds([(new, flags), (old, [])])
        print(f"| {name} | {ours:.0f} s | {theirs:.0f} s | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()

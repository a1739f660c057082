"""Runs the benchmarks named, or all of them, each in a process of its own."""

import os
import platform
import subprocess
import sys
from pathlib import Path

ALL = (
    "peers",
    "fits",
    "regression",
    "bands",
    "risk",
    "posteriors",
    "fleets",
    "forecasts",
    "plans",
    "reading",
    "report",
    "startup",
    "accuracy",
)

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
failed = []
for name in sys.argv[1:] or ALL:
    print(f"\n== {name}", flush=True)
    if subprocess.run(
        [sys.executable, Path(__file__).with_name(f"{name}.py")], check=False
    ).returncode:
        failed.append(name)
sys.exit(f"Did not pass: {', '.join(failed)}" if failed else 0)

"""`bayespt analyze` with a report, against the same command without one."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

TARGET = 3
SIZES = (30, 10_000, 1_000_000)
OPTIONS = (
    "--b-life 10",
    "--family weibull --reliability 500",
    "--family exponential --mean",
    "--family weibull --reliability 500 --prior-range 0.7 0.95",
)


def seconds(*arguments):
    """The processor time of one run of the command, its imports included."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "bayespt", "analyze", *arguments]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def field_data(size):
    """Weibull lives, seen at staggered ages by which about a third have failed."""
    rng = np.random.default_rng(size)
    lives, ages = 1000 * rng.weibull(2, size), rng.uniform(100, 1200, size)
    status = np.where(lives < ages, "failed", "censored")
    return pd.DataFrame({"time": np.minimum(lives, ages), "status": status})


def main(sizes):
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        file, page = Path(folder, "lives.csv"), Path(folder, "report.html")
        for size in sizes:
            field_data(size).to_csv(file, index=False)
            for options in OPTIONS:
                alone = seconds(file, *options.split())
                ratio = seconds(file, *options.split(), "--out", page) / alone
                text = page.read_text(encoding="utf-8")
                assert text.count("<img") >= 2 and "Not shown" not in text
                missed += ratio > TARGET
                verdict = "met" if ratio <= TARGET else "MISSED"
                print(
                    f"{size:,} rows, {options}: {alone:.1f} s, and {ratio:.2f}x with a report "
                    f"(target {TARGET}x: {verdict})",
                    flush=True,
                )
    return missed


if __name__ == "__main__":
    sys.exit(main([int(size) for size in sys.argv[1:]] or SIZES))

"""Reading a million-row CSV beside pandas.read_csv, and the cost of ten times the rows."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import peak_bytes, timed

from bayespt.files.reading import read_with_notes

ROWS = 1_000_000
FORMS = {
    "times alone": (["time"], {}),
    "time, status in words": (["time", "status"], {}),
    "time, event as 0 or 1, count": (["time", "event", "count"], {}),
    "serial, time, status": (["serial", "time", "status"], {}),
    "semicolons and decimal commas": (["time", "status"], {"sep": ";", "decimal": ","}),
    "a fleet of 100 units": (["unit", "time", "status"], {}),
}


def lifetimes(rows):
    rng = np.random.default_rng(1)
    failed = rng.random(rows) < 0.3
    columns = {
        "serial": np.char.add("SN", np.arange(rows).astype(str)),
        "unit": np.char.add("pump ", rng.integers(100, size=rows).astype(str)),
        "time": np.round(1000 * rng.weibull(1.5, rows), 2),
        "status": np.where(failed, "failed", "censored"),
        "event": failed.astype(int),
        "count": rng.integers(1, 5, rows),
    }
    return pd.DataFrame(columns)


def other_layouts(rows):
    """A table of each layout that has work of its own, with the failures that it holds."""
    rng = np.random.default_rng(2)
    names = np.char.add("SN", np.arange(rows).astype(str))
    failed, failures = rng.random(rows) < 0.3, rng.binomial(77, 0.01, rows)
    start = np.datetime64("2015-01-01") + rng.integers(2000, size=rows)
    end = (start + rng.integers(1, 1000, rows)).astype(str)
    lots = {"lot": names, "tested": 77, "hours": rng.choice([168, 500, 1000], rows)}
    yield "lots", lots | {"failures": failures}, failures.sum()
    register = {"asset": names, "installed": start, "failure date": np.where(failed, end, "")}
    yield "a register", register | {"last seen": "2024-01-01"}, failed.sum()
    ages = np.round(rng.exponential(100, (100, rows // 100)).cumsum(axis=1), 1).ravel()
    ends = np.arange(rows) % (rows // 100) == rows // 100 - 1
    log = {"truck": names[:100].repeat(rows // 100), "odometer": ages}
    yield "a repair log of 100 units", log | {"status": np.where(ends, "S", "F")}, rows - 100
    stressed = {"hours": ages, "event": failed.astype(int), "celsius": rng.choice([80, 120], rows)}
    yield "lives beside a stress", stressed, failed.sum()


def seconds(work):
    """The least processor time of five runs."""
    return timed(work, 5)[0]


def check(path, frame):
    """The units, the failures and the total time on test agree with the table that was written."""
    terms = read_with_notes(path).data.terms
    units = frame.get("count", pd.Series(1, frame.index))
    failed = frame["status"] == "failed" if "status" in frame else frame.get("event", 1)
    assert terms.exact.sum() == (units * failed).sum()
    assert (terms.exact + terms.above).sum() == units.sum()
    total = (terms.time * (terms.exact + terms.above)).sum()
    np.testing.assert_allclose(total, (frame["time"] * units).sum(), rtol=1e-12)


def report(work, ratio, target):
    print(f"| {work} | {ratio:.1f} | at most {target} | {'met' if ratio <= target else 'MISSED'} |")


def main():
    frame = lifetimes(ROWS)
    print("| Work | Ratio | Target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path, tenth = Path(folder, "whole.csv"), Path(folder, "tenth.csv")
        for name, (columns, form) in FORMS.items():
            frame[columns].to_csv(path, index=False, **form)
            check(path, frame[columns])
            ours, theirs = partial(read_with_notes, path), partial(pd.read_csv, path, **form)
            report(f"{ROWS:,} rows, {name}: time over pandas'", seconds(ours) / seconds(theirs), 3)

        for name, columns, failures in other_layouts(ROWS):
            pd.DataFrame(columns).to_csv(path, index=False)
            assert read_with_notes(path).data.n_failed == failures
            ours, theirs = partial(read_with_notes, path), partial(pd.read_csv, path)
            report(f"{ROWS:,} rows, {name}: time over pandas'", seconds(ours) / seconds(theirs), 3)

        frame[["time", "status"]].to_csv(path, index=False)
        frame[["time", "status"]][: ROWS // 10].to_csv(tenth, index=False)
        whole, part = partial(read_with_notes, path), partial(read_with_notes, tenth)
        report("reading ten times the rows: time", seconds(whole) / seconds(part), 12)
        report("reading ten times the rows: memory", peak_bytes(whole) / peak_bytes(part), 12)


if __name__ == "__main__":
    main()

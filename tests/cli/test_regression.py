"""An accelerated test, from a file to a report."""

from pathlib import Path

import numpy as np
import pytest

VOLTS = np.repeat([2.0, 4.0, 8.0], 3)
HOURS = np.array([900, 1400, 2100, 210, 330, 640, 55, 70, 160])
ASK = "analyze volts.csv --covariates log(volts) --family lognormal"


@pytest.fixture(autouse=True)
def file(folder):
    rows = "".join(f"{hours},{volts}\n" for hours, volts in zip(HOURS, VOLTS, strict=True))
    Path("volts.csv").write_text(f"hours,volts\n{rows}")


def test_a_complete_lognormal_test_is_least_squares(run_json):
    slope, intercept = np.polyfit(np.log(VOLTS), np.log(HOURS), 1)
    median = run_json(f"{ASK} --at volts=1 --b-life 50")
    assert median["estimates"][0]["estimate"] == pytest.approx(np.exp(intercept))
    factor = run_json(f"{ASK} --at volts=1 --against volts=8")
    assert factor["estimates"][0]["estimate"] == pytest.approx(8**-slope)


def test_the_report_has_both_plots_and_says_how_far_it_reaches(run):
    run(f"{ASK} --at volts=1 --out report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "outside the tested range" in page
    assert "Not shown" not in page


def test_a_condition_needs_a_formula(run):
    assert "--covariates" in run("analyze volts.csv --at volts=1", status=2).output

"""`bayespt plan`, from the options to the words, the files and the pictures."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayespt as bp

R90 = "plan --reliability 1000 --requirement 0.9"
WEAR = f"{R90} --family weibull --set shape=2"


def said(result):
    return " ".join(result.output.split())


def test_the_plan_and_its_price_are_said_in_words(run):
    assert "run 22 units for a time of 1,000, and pass with no failure" in said(run(R90))
    words = said(run(f"{WEAR} --duration 1500 --prior mu=25,nu=2,at=1000"))
    assert "run 6 units" in words and "takes 10 units" in words and "up to 24.1%" in words
    assert "prior alone is enough" in said(run(f"{R90} --prior mu=100,nu=2,at=1000 --out a.png"))
    assert "run 59 demands" in said(
        run("plan --failure-probability --requirement 0.05 --level 0.95")
    )


def test_a_printed_duration_is_never_too_short(run):
    printed = re.search(r"time of ([\d,]+)", said(run(f"{WEAR} --units 5")))[1]
    assert int(printed.replace(",", "")) == np.ceil(1000 * np.sqrt(np.log(0.1) / np.log(0.9) / 5))


def test_files_and_json_hold_each_plan(run, folder):
    outputs = "--out p.csv --out p.nc --out p.png --json"
    document = json.loads(run(f"{WEAR} --duration 1500 --allowed 0,1 {outputs}").stdout)
    assert [plan["units"] for plan in document["plans"]] == [10, 17]
    assert pd.read_csv("p.csv").units.tolist() == bp.load("p.nc").units.values.tolist() == [10, 17]
    assert (folder / "p.png").stat().st_size > 10_000


def test_a_prior_may_be_a_beta_or_robust(run):
    result = run("plan --failure-probability --requirement 0.02 --prior a=1,b=50 --json")
    assert (
        json.loads(result.stdout)["plans"][0]["units"] == np.ceil(np.log(0.1) / np.log(0.98)) - 50
    )
    words = said(run(f"{WEAR} --duration 1500 --prior mu=25,nu=2,at=1000 --robust"))
    assert "run 10 units" in words and "does not shorten it" in words


def test_a_fleet_gives_the_prior(run):
    result = run("plan --rate --requirement 0.5 --units 2 --fleet pumps.csv --json")
    (plan,) = json.loads(result.stdout)["plans"]
    total = stats.gamma.ppf(0.9, 0.822269) / 0.5 - 1.258954
    assert 2 * plan["duration"] == pytest.approx(total, rel=1e-5)


def test_the_plots_draw_the_curves_of_the_result():
    plan = bp.plan_test(bp.Mean(), 100, units=8, allowed=[0, 2])
    life, chance = bp.plots.pass_chance(plan).lines[1].get_data()
    failing = -np.expm1(-plan.duration.values[1] / life)
    np.testing.assert_allclose(chance, stats.binom.cdf(2, 8, failing))
    units, duration = bp.plots.trade(plan).lines[0].get_data()
    np.testing.assert_allclose(units * duration, 100 * np.log(10))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("plan --requirement 0.9", "Say what the requirement is on"),
        (f"{R90} --family weibull --units 5", "--set shape=VALUE"),
        (f"{R90} --units 1 --allowed 1", "Give more --units"),
        (f"{R90} --fleet pumps.csv --prior mu=1,nu=1", "one of"),
    ],
)
def test_refusals(run, command, words):
    assert words in said(run(command, status=2))

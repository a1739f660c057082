"""`bayespt forecast`, and the studies of `bayespt sensitivity` over the shape and with doubt."""

import html
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bayespt as bp
from bayespt.report.plots.forecasts import forecast

HOSTILE = "=<b>[red]x"
FIELD = f"serial,hours,status\na,300,failed\nb,700,failed\nc,900,failed\n{HOSTILE},800,working\n"
FIELD += "e,200,working\nf,950,working\n"
SQUARE = "--family weibull --set shape=2"


@pytest.fixture
def field(folder):
    Path("field.csv").write_text(FIELD)


def test_every_output_names_the_units_as_the_file_does(run, field):
    files = "--out f.html --out f.csv --out f.nc --out f.png --ranking units.csv"
    shown = run(
        f"forecast field.csv {SQUARE} --period 50 --periods 3 --warranty 920 {files}"
    ).stdout
    assert "among 2 units under warranty" in " ".join(shown.split())
    assert HOSTILE in shown
    page = Path("f.html").read_text("utf-8")
    assert html.escape(HOSTILE) in page
    assert "<b>" not in page
    assert "data:image/svg+xml" in page
    saved, total = bp.load("f.nc"), 300**2 + 700**2 + 900**2 + 800**2 + 200**2 + 950**2
    chances = 1 - (1 + np.array([920**2 - 800**2, 350**2 - 200**2]) / total) ** -3
    np.testing.assert_allclose(saved.probability, chances, rtol=0.01)
    np.testing.assert_allclose(pd.read_csv("f.csv").cumulative_estimate, saved.cumulative_estimate)
    assert pd.read_csv("units.csv").name.tolist() == [f"'{HOSTILE}", "e"]
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_json_with_no_family_averages_and_takes_a_robust_prior(run_json):
    prior = "--reliability 1000 --prior-range 0.9 0.99 --robust"
    found = run_json(f"forecast fans.csv --periods 2 {prior}")
    assert [each["family"] for each in found["families"]] == ["weibull", "lognormal", "loglogistic"]
    assert 0 < found["prior_weight"] < 1
    (row,), last = found["at_risk"], found["periods"][-1]
    assert (row["age"], row["counts"], last["time"]) == (3000, 26, 2000)
    assert last["cumulative_estimate"] == pytest.approx(26 * row["probability"])
    assert [each["code"] for each in found["cautions"]].count("prediction_beyond") == 1


def test_a_range_for_the_hazard_is_one_for_the_reliability(run_json, field):
    # With a shape of 2, h(1000) = 2·H(1000)/1000.
    ranges = (
        "--hazard 1000 --prior-range 0.001 0.004",
        (f"--reliability 1000 --prior-range {np.exp(-2)} {np.exp(-0.5)}"),
    )
    one, other = (run_json(f"forecast field.csv {SQUARE} --periods 1 {each}") for each in ranges)
    assert one["periods"][0]["estimate"] == pytest.approx(other["periods"][0]["estimate"])


def test_a_fleet_of_counts(run_json):
    found = run_json("forecast pumps.csv --period 2 --periods 1")
    assert (found["family"], str(found["at_risk"][0]["unit"])) == ("exponential", "10")
    assert found["at_risk"][0]["expected"] == pytest.approx(2 * 1.919942, rel=0.01)


def test_the_fan_chart_draws_the_interval_and_the_spares():
    result = bp.forecast(bp.Exposure(3, 1000), period=500, periods=3)
    ax = forecast(result, Figure().subplots())
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == result.cumulative_upper[-1]
    assert ax.lines[-1].get_ydata().tolist() == result.spares.values.tolist()


def test_a_shape_range_alone_studies_the_weibull_shape(run, run_json):
    command = "sensitivity fans.csv --b-life 10 --shape-range 1 4"
    assert "Priors on the shape" in run(f"{command} --out shape.svg").stdout
    assert Path("shape.svg").stat().st_size
    found = run_json(f"{command} --family weibull --mu 10,20 --nu 2,3 --at 1000")
    assert (found["kind"], len(found["cells"])) == ("sensitivity", 4)
    known = found["over_shape"]["cells"][0]
    assert (known["prior_median"], known["prior_factor"]) == (1, 1)
    assert known["estimate"] == pytest.approx(-np.log(0.9) * 82_820 / 3.672061, rel=1e-5)


def test_robust_priors_on_a_grid(run_json):
    Path("bench.csv").write_text("time\n80\n210\n390\n520\n")
    found = run_json("sensitivity bench.csv --n 10 --mu 9000,90000 --nu 10 --robust")
    weights = [cell["prior_weight"] for cell in found["cells"]]
    assert weights == pytest.approx([0.715125, 0.030540], abs=1e-4)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("forecast none.csv", "--prior-range"),
        ("forecast fluid.csv", "--new-units"),
        ("forecast fans.csv --prior-range 0.9 0.99", "goes with one of --reliability"),
        ("forecast fans.csv --ranking fans.csv", "is the input file"),
        ("forecast fans.csv --ranking a.csv --out a.csv", "the same file"),
        ("forecast fans.csv --top 0", "--top must be"),
        ("forecast fibres.csv --strength 10mm", "one sample or a fleet"),
        ("sensitivity fans.csv --shape-range 1 3", "--reliability, --b-life or --mean"),
        ("sensitivity fans.csv --over shape --mu 1 --nu 2", "A grid of priors on θ"),
        ("sensitivity fans.csv --over theta --prior mu=1,nu=2", "takes no --prior"),
    ],
)
def test_refusals(run, command, message):
    assert message in run(command, status=2).output

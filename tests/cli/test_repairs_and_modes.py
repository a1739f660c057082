"""Repair histories, failure modes and truncation, from a file to a report."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import bayespt as bp
from bayespt.cli import app

LOG = "id,time,status\nA,100,1\nA,400,1\nA,700,1\nA,800,0\nB,300,1\nB,600,1\nB,800,0\nC,800,0\n"
MODES = "hours,mode,count\n100,seal,1\n250,<i>wear,1\n300,<i>wear,1\n500,<i>wear,1\n600,,20\n"


def analyze(folder, text, options):
    (path := folder / "data.csv").write_text(text)
    result = CliRunner().invoke(app, ["analyze", str(path), "--json", *options.split()])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_repairs_get_the_power_law_and_the_mtbf(tmp_path):
    found = analyze(tmp_path, LOG, "--scheme repairs --pool --mtbf 400")
    shape = 5 / np.log(800 / np.array([100, 400, 700, 300, 600])).sum()
    assert found["estimates"][0]["estimate"] == pytest.approx(
        2400 / (5 * shape) / 0.5 ** (shape - 1)
    )
    assert found["parameters"]["unbiased_shape"] == pytest.approx(0.8 * shape)


def test_a_report_on_repairs_does_not_speak_of_lives(tmp_path):
    bp.write_report(tmp_path / "r.html", bp.Repairs([5, 40, 175, 389, 712], 1500), "weibull")
    page = re.sub(r'src="[^"]*"', "", (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "The current MTBF" in page
    assert "The repairs by age" in page
    assert not re.search("life|lives|still working|Not shown", page)


def test_the_mean_cumulative_count_divides_by_the_systems_still_watched():
    systems = bp.Pooled([bp.Repairs([1, 3], 4), bp.Repairs([1.5], 2)])
    steps = bp.plots.repairs(systems, "exponential", Figure().subplots()).lines[0]
    assert steps.get_xydata().tolist() == [[0, 0], [1, 0.5], [1.5, 1], [3, 2], [4, 2]]


@pytest.mark.parametrize(
    ("options", "family", "row"),
    [("", "averaged over weibull", "bayes"), ("--test wald", "weibull", "mle")],
)
def test_modes_are_averaged_unless_an_option_needs_one_family(tmp_path, options, family, row):
    found = analyze(tmp_path, MODES, f"--mode mode {options} --out {tmp_path}/m.html")
    assert {each["estimator"] for each in found["estimates"]} == {row}
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert f">{family}" in page
    assert "Parameters" in page


def test_each_mode_can_have_its_own_shape(tmp_path):
    options = (
        f"--mode mode --set shape=2 --set seal.shape=1 --reliability 400 --out {tmp_path}/m.html"
    )
    rows = analyze(tmp_path, MODES, options)["estimates"]
    times, counts = np.array([100, 250, 300, 500, 600]), [1, 1, 1, 1, 20]
    wear, seal = 3 * 400**2 / (times**2 @ counts), 400 / (times @ counts)
    assert [row["mode"] for row in rows] == ["<i>wear", "seal", "all"]
    assert [row["estimate"] for row in rows] == pytest.approx(np.exp([-wear, -seal, -wear - seal]))
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert "The gain from removing one mode" in page
    assert "<i>" not in page
    assert "Not shown" not in page

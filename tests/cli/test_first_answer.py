"""What `bayespt analyze` leads with when the family or the target is left unsaid."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayespt as bp

ACROSS = {"lower": 0.84784, "estimate": 0.94916, "upper": 0.98982}
WEIGHTS = {"weibull": 0.29055, "lognormal": 0.39684, "loglogistic": 0.31261}
MEAN_LIFE = (450 + 2 * 1150 + 2070 + 26 * 3000) / 4


def words(result):
    return " ".join(result.stdout.split())


def codes(document):
    return {caution["code"] for caution in document["cautions"]}


def lives(name, shape, size=12):
    times = stats.weibull_min(shape, scale=100).ppf((np.arange(size) + 0.5) / size)
    pd.DataFrame({"time": times}).to_csv(name, index=False)


def test_the_average_leads_and_every_file_keeps_its_rows(run, run_json):
    output = words(run("analyze fans.csv --reliability 1000 --out a.csv --out a.nc"))
    assert "estimated at 0.9492 (averaged over families)" in output
    assert f"constant rate - {np.exp(-1000 / MEAN_LIFE):.4f}" in output
    assert "are for a constant rate" in output
    document = run_json("analyze fans.csv --reliability 1000")
    across = document["across_families"]
    assert {end: across[end] for end in ACROSS} == pytest.approx(ACROSS, abs=1e-4)
    assert {f["family"]: f["weight"] for f in across["families"]} == pytest.approx(
        WEIGHTS, abs=1e-4
    )
    assert document["family"] == "exponential"
    for table in (pd.read_csv("a.csv"), bp.load("a.nc").to_dataframe().reset_index()):
        assert list(table.estimator) == [row["estimator"] for row in document["estimates"]]
        assert list(table.estimator) == ["mle", "eb"]
        assert table.estimate[0] == pytest.approx(np.exp(-1000 / MEAN_LIFE))
        assert table.across_families_lower[0] == pytest.approx(ACROSS["lower"], abs=1e-4)
        assert table.lognormal_weight[1] == pytest.approx(WEIGHTS["lognormal"], abs=1e-4)


def test_auto_puts_the_average_in_the_rows(run_json):
    document = run_json("analyze fans.csv --family auto --reliability 1000,8000 --out a.csv")
    assert document["estimates"][0]["estimate"] == pytest.approx(ACROSS["estimate"], abs=1e-4)
    assert document["across_families"]["t"] == [1000, 8000]
    assert "beyond_data" in codes(document)
    assert "2.67 times" in document["answer"]


def test_no_target_gives_an_overview(run_json):
    document = run_json("analyze fans.csv")
    overview = {row.pop("target"): row for row in document["overview"]}
    assert list(overview)[:3] == ["B1 life", "B10 life", "B50 life"]
    b10 = {"lower": 356.49, "estimate": 2069.6, "upper": 10071}
    assert overview["B10 life"] == pytest.approx(b10, rel=1e-3)
    assert "R(3000)" in overview
    assert document["estimates"][0]["estimate"] == pytest.approx(MEAN_LIFE)


@pytest.mark.parametrize(
    "options",
    [
        "--rate",
        "--power 1",
        "--guess 9000",
        "--mean --prior mu=9e4,nu=4",
        "--mean --estimators mle",
    ],
)
def test_options_of_a_constant_rate_keep_the_exponential(run_json, options):
    assert not {"across_families", "overview"} & set(run_json(f"analyze fans.csv {options}"))


def test_data_that_no_average_takes_fall_back_with_a_caution(run_json):
    document = run_json("analyze zero.csv --pool --mean")
    assert "not_averaged" in codes(document)
    assert "across_families" not in document


@pytest.mark.parametrize(
    ("shape", "verdict"), [(4, "show wear-out"), (0.4, "show early failures"), (1, "show neither")]
)
def test_the_weibull_shape_in_words(run, shape, verdict):
    lives("lives.csv", shape)
    output = words(run("analyze lives.csv --family weibull --b-life 10"))
    assert f"The data {verdict}" in output
    assert "θ" not in output and "theta" not in output


def test_reference_rows_stand_beside_the_mle_but_not_in_its_rows(run, run_json):
    Path("five.csv").write_text("time\n12\n19\n27\n44\n71\n")
    command = "analyze five.csv --family lognormal --b-life 10"
    assert "1.576 21.85 credible" in words(run(command))  # the noncentral t
    assert [row["estimator"] for row in run_json(command)["estimates"]] == ["mle"]
    asked = run_json(f"{command} --prior reference")["estimates"]
    assert [row["estimator"] for row in asked] == ["mle", "bayes", "median"]


def test_details_wait_for_verbose(run):
    command = "analyze fluid.csv --family weibull --b-life 10"
    assert "umvue" not in run(command).stdout
    assert "umvue" in run(f"{command} --verbose").stdout.partition("Technical details")[2]


def test_no_failures_give_bounds_by_shape_and_no_estimate(run, run_json):
    across = run_json("analyze none.csv --reliability 500")["across_families"]
    assert across["estimate"] is None
    for row in across["shapes"]:
        assert row["lower"] == pytest.approx(0.025 ** (0.5 ** row["shape"] / 10))
    assert "estimated at" not in words(run("analyze none.csv"))


def test_a_shape_range_needs_no_other_prior(run_json):
    Path("two.csv").write_text("time,status,count\n950,F,1\n1610,F,1\n1800,S,14\n")
    low, high = stats.lognorm(0.33, scale=2.5).interval(0.9)
    command = f"analyze two.csv --reliability 2500 --shape-range {low} {high}"
    assert "between 0.3604 and 0.9643" in run_json(f"{command} --family weibull")["answer"]
    assert "with your prior" in run_json(command)["answer"]


def test_a_hopeful_prior_shows_the_robust_interval_and_a_fair_one_does_not(run_json):
    Path("four.csv").write_text("time\n400\n900\n1220\n1800\n")
    hopeful = run_json("analyze four.csv --prior mu=90000,nu=10")
    assert "robust_differs" in codes(hopeful)
    assert "between 495.2 and 6,255" in hopeful["answer"]
    robust = run_json("analyze four.csv --prior mu=90000,nu=10 --robust")
    assert "0.0305" in robust["answer"]
    assert robust["estimates"][0]["prior_weight"] == pytest.approx(0.030540, abs=1e-6)
    assert "robust_differs" not in codes(run_json("analyze four.csv --prior mu=2000,nu=2"))


def test_a_prior_that_every_family_contradicts_conflicts_with_their_average(run_json):
    assert "prior_conflict" in codes(
        run_json("analyze fans.csv --reliability 1000 --prior-range 0.995 0.999")
    )


def test_a_prior_that_could_not_be_used_is_a_caution(run_json):
    command = "analyze none.csv --reliability 500 --prior-range 0.9 0.99"
    assert {"prior_unused", "only_a_bound"} <= codes(run_json(f"{command} --robust"))
    assert "prior_unused" not in codes(run_json(f"{command} --family exponential"))

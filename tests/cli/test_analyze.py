"""`bayespt analyze` and `bayespt demo`, as a user runs them."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import bayespt as bp
from bayespt import cli
from bayespt.cli import application

WORKED = (
    "analyze fluid.csv --scheme series --family weibull --set shape=0.7708 "
    "--guess 3.5 --prior mu=2,nu=4"
)


def rows(document):
    return {row["estimator"]: row for row in document["estimates"]}


def words(result):
    return " ".join(result.stdout.split())


def test_the_worked_example_as_json(run_json):
    document = run_json(WORKED)
    assert (document["data"]["failures"], document["data"]["censored"]) == (7, 0)
    assert document["parameters"]["theta"] == pytest.approx(3.896246, abs=1e-6)
    assert document["parameters"]["shape"] == 0.7708
    assert rows(document)["bayes"]["estimate"] == pytest.approx(2.927372, abs=1e-6)
    assert rows(document)["pretest_mle"]["p_value"] == pytest.approx(0.678740, abs=1e-6)


@pytest.mark.parametrize(
    "command",
    [
        WORKED,
        f"{WORKED} --interval pretest",
        "analyze fans.csv --family weibull --reliability 100,1000 --test likelihood_ratio",
        "analyze fluid.csv --family weibull --verbose",
        "analyze pumps.csv --rate",
        "analyze pumps.csv --mean --guess 5",
        "demo --no-nuts",
        "analyze --help",
        "sensitivity fans.csv --reliability 1000 --threshold 0.9",
        "compare --events 3,7 --ratio 1,2",
    ],
)
def test_output_is_plain_and_fits_80_columns(run, command):
    output = run(command).stdout
    assert max(map(len, output.splitlines())) <= 80
    assert "\x1b" not in output
    assert "bp." not in output


def test_an_ambiguous_flag_stops_and_either_reading_is_echoed(run):
    refusal = run("analyze flags.csv --status flag", status=2)
    assert "--failed" in refusal.stderr
    assert not refusal.stdout
    for flag, counts, mean in ((1, "4 failed, 1", "37.50"), (0, "1 failed, 4", "150.0")):
        output = run(f"analyze flags.csv --status flag --failed {flag} --power 1").stdout
        assert output.startswith(f"{counts} still working")
        assert f"estimated at {mean}" in output


def test_no_failures_give_a_bound_and_null(run, run_json):
    assert "With 95% confidence it is at least 3,338." in words(
        run("analyze none.csv --family exponential --mean --side lower")
    )
    assert "With 97.5% confidence it is at least 2,711." in words(run("analyze none.csv --power 1"))
    row = rows(run_json("analyze none.csv --mean --side lower"))["mle"]
    assert (row["estimate"], row["upper"]) == (None, None)
    assert row["lower"] == pytest.approx(3338.08, abs=0.01)


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("--mean", 20705),
        ("--rate", 1 / 20705),
        ("--hazard 7", 1 / 20705),
        ("--power 2", 20705**2),
        ("--b-life 10", stats.expon.ppf(0.1, scale=20705)),
        ("--reliability 1000", stats.expon.sf(1000, scale=20705)),
    ],
)
def test_each_target(run_json, option, expected):
    assert rows(run_json(f"analyze fans.csv --family exponential {option}"))["mle"][
        "estimate"
    ] == pytest.approx(expected)


def test_a_prior_by_its_range_and_a_shape_by_its_own(run_json):
    document = run_json(
        "analyze fans.csv --family weibull --reliability 1000 --prior-range 0.9 0.99 "
        "--shape-range 1 4 --estimators bayes"
    )
    target = bp.Reliability(1000)
    shape = stats.lognorm(0.4214, scale=2)
    assert shape.interval(0.9) == pytest.approx((1, 4), rel=1e-4)
    expected = bp.estimate(
        bp.read("fans.csv"),
        "weibull",
        target,
        prior=bp.elicit(target, 0.9, 0.99),
        shape_priors={"shape": shape},
        estimators="bayes",
    )
    assert rows(document)["bayes"]["lower"] == pytest.approx(expected.lower.item(), rel=1e-5)


def test_a_fleet_and_a_pair(run_json):
    fleet = run_json("analyze pumps.csv --rate")
    assert fleet["parameters"] == pytest.approx({"mu": 1.258954, "nu": 0.822269}, abs=1e-6)
    first = next(row for row in fleet["estimates"] if row["estimator"] == "eb")
    assert (str(first["unit"]), first["estimate"]) == ("1", pytest.approx(0.060916, abs=1e-6))
    pair = run_json("analyze fibres.csv --family weibull --strength 10mm")
    assert rows(pair)["mle"]["estimate"] == pytest.approx(0.771507, abs=1e-6)
    assert pair["parameters"]["shape"] == pytest.approx(5.261922, abs=1e-6)


def test_doubts_stand_beside_the_answer(run_json):
    Path("worn.csv").write_text("hours,remark\n" + "".join(f"{95 + i},r{i}\n" for i in range(12)))
    answer = run_json("analyze worn.csv --mean --family exponential")["answer"]
    assert "The exponential family does not fit" in answer
    assert "every row was read as a failure" in answer
    assert "does not fit" not in run_json("analyze worn.csv --mean --family weibull")["answer"]


def test_the_answer_claims_no_more_than_is_so(run_json):
    pretest = "analyze fluid.csv --guess 12 --estimators pretest_mle --interval pretest"
    assert "does not keep its level" in run_json(pretest)["answer"]
    answer = run_json("analyze fluid.csv --reliability 1e-20 --side lower")["answer"]
    assert "at least 0.99999999999" in answer


def test_a_wide_table_is_split_and_no_number_is_folded(run, run_json):
    command = "analyze pumps.csv --reliability 1e-7"
    shown = [float(word) for word in run(command).stdout.split() if word.startswith("0.9999")]
    for row in run_json(command)["estimates"]:
        assert any(abs(value - row["estimate"]) < 0.01 * (1 - value) for value in shown)


def test_a_large_fleet_shows_its_extremes(run):
    lines = [f"u{i},{40 if i == 69 else i % 5},1e5" for i in range(70)]
    Path("many.csv").write_text("\n".join(["unit,failures,exposure", *lines]))
    output = run("analyze many.csv --rate").stdout
    assert re.search(r"u69 +40 +4\.000e-04", output)
    assert "30 highest of 70 units" in output


def test_the_scaled_base_takes_its_factor(run_json):
    document = run_json("analyze fans.csv --estimators scaled --scale 0.5")
    assert rows(document)["scaled"]["estimate"] == pytest.approx(20705 / 2)


def test_help_is_in_sections(run):
    assert re.search(r"How to read the file:\s+--scheme", run("analyze --help").stdout)


def test_an_interruption_leaves_no_traceback(monkeypatch):
    def interrupted(**_):
        raise KeyboardInterrupt

    monkeypatch.setattr(application, "app", interrupted)
    with pytest.raises(SystemExit, match="130"):
        cli.main()


def test_standard_input(run):
    assert run("analyze -", input="time\n1\n3\n").stdout.startswith("2 failed, 0 still working")


def test_results_are_written_by_extension(run):
    run(f"{WORKED} --out a.csv --out a.nc")
    assert bp.load("a.nc").estimate.sel(estimator="pretest_mle") == 3.5
    assert pd.read_csv("a.csv").set_index("estimator").estimate["pretest_mle"] == 3.5


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("analyze missing.csv", "missing.csv"),
        ("analyze fans.csv --out fans.csv", "fans.csv"),
        ("analyze fans.csv --out a.docx", "has to end in"),
        ("analyze fans.csv --out nowhere/a.html", "no folder"),
        ("analyze fans.csv --mean --rate", "one target"),
        ("analyze fans.csv --b-life 0", "percentage"),
        ("analyze fans.csv --reliability 1,000", "Write 1000"),
        ("analyze fans.csv --reliability soon", "takes numbers"),
        ("analyze fans.csv --family weibull --rate", "--hazard"),
        ("analyze fans.csv --family weibul", "Did you mean"),
        ("analyze fans.csv --set shape", "name=value"),
        ("analyze fans.csv --family auto --set shape=2", "needs one family"),
        ("analyze fans.csv --family auto --power 1", "--b-life"),
        ("analyze fans.csv --mean --robust", "goes with a prior"),
        ("analyze fans.csv --rate --shape-range 1 3", "--shape-range"),
        ("analyze fans.csv --set name=2", "no parameter"),
        ("analyze fans.csv --prior mu=2", "mu and nu"),
        ("analyze fans.csv --estimators bayes", "--prior mu="),
        ("analyze", "Missing argument"),
        ("analyse fans.csv", "No such command"),
        ("analyze my fans.csv", "quotation marks"),
        ("analyze fans.csv --famly weibull", "--family"),
        ("analyze fans.csv --level 95%", "--level"),
        ("analyze fans.csv --mean --prior-range 5 2", "lower end first"),
        ("analyze flags.csv --status flag", "With --failed 1: 4 failed"),
        ("analyze fibres.csv --strength 10mm --mean", "--select"),
        ("analyze zero.csv --family weibull", "zero.csv: Line 6: a failure at 0"),
        ("analyze zero.csv --family weibull --pool", "zero.csv: Line 6: a failure at 0"),
        ("analyze fans.csv --level 95 --json", "level must be"),
        ("analyze none.csv --family weibull --estimators mle", "fail"),
        ("analyze fans.csv --seed -1", "seed must be a whole number"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(run, command, message):
    before = Path("fans.csv").read_bytes()
    result = run(command, status=2)
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
    assert not re.search(r"bp\.|Python", result.stderr)
    assert not result.stdout
    assert Path("fans.csv").read_bytes() == before


def test_text_from_a_file_is_not_markup(run):
    Path("odd.csv").write_text(
        'unit,failures,exposure\n"[bold]a[/x]",1,2\n"b\u202ec",4,3\n', encoding="utf-8"
    )
    output = run("analyze odd.csv --rate").stdout
    assert "[bold]a[/x]" in output
    assert "\u202e" not in output


def test_only_nuts_needs_pymc(folder):
    code = (
        "import sys, bayespt\n"
        "heavy = {'pymc', 'pytensor', 'arviz', 'matplotlib'}\n"
        "assert not (heavy | {'dask'}) & set(sys.modules)\n"
        "from bayespt.cli import app\n"
        f"app({WORKED.split()}, standalone_mode=False)\n"
        "assert not heavy & set(sys.modules)\n"
        f"app({WORKED.split()} + ['--out', 'a.html', '--out', 'a.nc'], standalone_mode=False)\n"
        "assert heavy & set(sys.modules) == {'matplotlib'}\n"
    )
    root = str(Path(bp.__file__).parent.parent)
    done = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.insert(0, {root!r})\n{code}"],
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()


def test_the_demo_shows_the_published_figures(run):
    result = run("demo --out report.html")
    output = result.stdout
    assert not result.stderr
    for figure in ("3.896", "2.927", "pretest_eb", "mu 1.259, nu 0.8223", "0.06092", "lognormal"):
        assert figure in output
    lines = [line.split() for line in output.splitlines()]
    sampled = next(line for line in lines if line[:1] == ["theta"])
    assert ["closed", "form", "2.927", "0.9758", "1.592", "5.331"] in lines
    assert abs(float(sampled[1]) - 2.927372) < 4 * float(sampled[5])
    assert "3.896" in Path("report.html").read_text(encoding="utf-8")

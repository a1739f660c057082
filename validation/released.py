"""Holds a broad sweep of calls to what the last release returns for them.

    python validation/released.py [--text] [PATTERN | --quick]

The release is unpacked from git, and its answers are kept in output/. Every variable, row and JSON
key that it gave has to be there still, with the same value. Text for people may change, and
--text lists where it has.
"""

import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import bayespt as bp
from bayespt.cli import app

RELEASE = "124124b"
ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 2e-6
"""The searches stop at about seven digits, so a change in their path moves no more than this."""
ON_A_GRID = {
    "posterior (skipped|lower|intervals|.* falling|pumps|lives)": 5e-3,
    "predict (skipped|lower|intervals)|^pair (intervals|(censored|none) falling)": 1e-3,
    "(known|sensitivity) lower|none inverse|fleet (new|lives weibull)": 5e-5,
}
"""Where θ or a fleet's prior is integrated on a grid, moving the nodes moves an answer by the error
of the grid itself. These bound it for single draws, for means of draws, and for quantiles."""
QUICK = (
    "^(known (type2|censored) (weibull|exponentiated) (theta|B10)|(fit|free) type2 (weibull|B10)"
    "|posterior upper|pair fit complete common|fleet pumps exponential theta|risk theta"
    "|bayespt analyze fans.csv)$"
)
TEXT = ("notes", "answer", "reason", "error", "bayespt_version")

TIMES = [0.4, 0.7, 1.1, 1.9, 2.3]
SAMPLES = {
    "complete": bp.Complete(TIMES),
    "type2": bp.TypeII(TIMES, n=9),
    "skipped": bp.TypeII(TIMES, n=9, skipped=1),
    "progressive": bp.Progressive(TIMES, [1, 0, 2, 1, 0]),
    "upper": bp.Records(TIMES),
    "lower": bp.Records(TIMES[::-1], kind="lower"),
    "censored": bp.Censored(TIMES, [1, 0, 1, 1, 0], counts=[1, 2, 2, 1, 6]),
    "late": bp.Censored(TIMES, [1, 0, 1, 1, 1], entry=[0, 0.3, 0.5, 0.3, 0]),
    "intervals": bp.Intervals([0, 0.4, 1.1, 1.9], [0.4, 1.1, 1.9, np.inf], counts=[1, 3, 2, 5]),
    "pooled": bp.Pooled([bp.Records(TIMES), bp.TypeII(TIMES[:2], n=4)]),
    "none": bp.Censored([2.0], [0], counts=[10]),
    "exposure": bp.Exposure(3, 12.0),
}
KNOWN = {
    "exponential": bp.family("exponential"),
    "weibull": bp.family("weibull", shape=1.7),
    "gompertz": bp.family("gompertz", rate=0.4),
    "pareto": bp.family("pareto", location=0.2),
    "lomax": bp.family("lomax", scale=2.0),
    "own": bp.family(lambda x: x + x**3, shape=0.6),
    "inverse_weibull": bp.family("inverse_weibull", shape=2.4),
    "exponentiated": bp.family("exponentiated_weibull", shape=1.6, scale=1.2),
}
FREE = [
    *("weibull", "burr12", "pareto", "lomax", "scaled_burr", "modified_weibull", "ljubo", "chen"),
    *("linear_exponential", "power_weibull", "gompertz", "shifted_exponential", "inverse_weibull"),
    *(f"exponentiated_{name}" for name in ("exponential", "weibull", "rayleigh", "lomax")),
]
TARGETS = {
    "theta": (bp.Power(1), 2.0),
    "R": (bp.Reliability([0.5, 1.5]), 0.6),
    "B10": (bp.Quantile(0.1), 0.5),
    "mean": (bp.Mean(), 2.0),
    "hazard": (bp.Hazard(1.0), 0.5),
}
PRIOR, ANCHORED = bp.InvertedGamma(mu=4, nu=3), bp.InvertedGamma(mu=5, nu=2, at=1)
STRESSES = bp.Complete([0.2, 0.35, 0.5, 0.9, 1.2])
FLEETS = {
    "pumps": bp.datasets.pumps(),
    "lives": bp.Fleet({n: SAMPLES[n] for n in ("complete", "type2", "upper", "censored", "late")}),
}
FILES = {
    "fans.csv": "hours,status,count\n450,failed,1\n1150,failed,2\n2070,failed,1\n3000,suspended,26",
    "fleet.csv": "unit,failures,exposure\na,1,9\nb,12,7\nc,3,11\n",
}
COMMANDS = (
    "analyze fans.csv",
    "analyze fans.csv --reliability 1000,4000 --side lower",
    "analyze fans.csv --family weibull --b-life 10",
    "analyze fans.csv --reliability 1000 --prior-range 0.9 0.99 --guess 0.9",
    "analyze fans.csv --family weibull --shape-range 1 3 --mean --prior-range 5000 50000",
    "analyze fleet.csv --rate",
    "sensitivity fans.csv --mean --threshold 9000",
    "compare --events 5",
)


def samples():
    for s, sample in SAMPLES.items():
        for f, family in KNOWN.items():
            for t, (target, guess) in TARGETS.items():
                if t == "mean" and f in ("own", "lomax", "pareto") and s != "censored":
                    continue  # each takes seconds
                options = {"guess": guess, "prior": PRIOR, "prices": (s, t) == ("upper", "theta")}
                yield f"known {s} {f} {t}", partial(bp.estimate, sample, family, target, **options)
        for family in FREE:
            yield f"fit {s} {family}", partial(bp.fit, sample, family)
        for t, (target, guess) in TARGETS.items():
            options = {"guess": guess, "prior": ANCHORED}
            yield f"free {s} {t}", partial(bp.estimate, sample, "weibull", target, **options)
        for family in ("gompertz", "shifted_exponential", "inverse_weibull"):
            call = partial(bp.estimate, sample, family, bp.Quantile(0.1), prior=ANCHORED)
            yield f"free {s} {family}", call
        for test in ("wald", "plugin", "likelihood_ratio"):
            call = partial(bp.estimate, sample, "weibull", bp.Reliability(1), guess=0.5, test=test)
            yield f"test {s} {test}", call
        options = {"prior": ANCHORED, "targets": [bp.Reliability(1)], "draws": 20}
        yield f"posterior {s}", partial(bp.posterior, sample, "weibull", **options)
        yield f"posterior {s} flat", partial(bp.posterior, sample, draws=20)
        yield f"goodness {s}", partial(bp.goodness_of_fit, sample, "weibull", replications=99)
        yield f"ranking {s}", partial(bp.rank_families, sample, ["exponential", *FREE[:4]])
        yield f"predict {s}", partial(bp.predict_failures, sample, period=1, units=5, prior=PRIOR)
        yield f"record {s}", partial(bp.predict_record, sample, "weibull")
        yield f"wald {s}", partial(bp.wald_test, sample, "weibull", {"shape": 1, "theta": 2})
        call = partial(bp.sensitivity, sample, mu=[2, 9], nu=[2, 4], threshold=0.5, at=1)
        yield f"sensitivity {s}", partial(call, "weibull", bp.Reliability(1))
        yield f"sensitivity {s} known", partial(call, "exponential", bp.Reliability(1))
    yield "ranking default", partial(bp.rank_families, bp.datasets.insulating_fluid())


def pairs():
    families = {
        "exponential": "exponential",
        "falling": KNOWN["inverse_weibull"],
        "common": "weibull",
        "separate": ("weibull", "weibull"),
        "mixed": (KNOWN["weibull"], KNOWN["exponentiated"]),
    }
    for s in ("complete", "censored", "intervals", "none"):
        pair = bp.Pair(SAMPLES[s], STRESSES)
        for f, family in families.items():
            yield f"pair {s} {f}", partial(bp.estimate, pair, family, guess=0.7, prior=ANCHORED)
            yield f"pair fit {s} {f}", partial(bp.fit, pair, family)
            options = {"prior": (PRIOR, ANCHORED), "targets": [bp.StressStrength()], "draws": 9}
            yield f"pair posterior {s} {f}", partial(bp.posterior, pair, family, **options)
        yield f"pair wald {s}", partial(bp.estimate, pair, "weibull", test="wald")
        yield f"pair plugin {s}", partial(bp.estimate, pair, "weibull", test="plugin")
        yield f"pair sensitivity {s}", partial(bp.sensitivity, pair, threshold=0.5)
        yield f"pair goodness {s}", partial(bp.goodness_of_fit, pair, replications=99)


def fleets():
    for name, fleet in FLEETS.items():
        for family in ("exponential", "weibull"):
            for t in ("theta", "R"):
                target, guess = TARGETS[t]
                call = partial(bp.estimate, fleet, family, target, guess=guess, prior=PRIOR)
                yield f"fleet {name} {family} {t}", partial(call, prices=False)
            label = f"{name} {family}"
            yield f"fleet eb {label}", partial(bp.empirical_bayes, fleet, family)
            yield f"fleet fit {label}", partial(bp.fit, fleet, family)
            yield f"fleet new {label}", partial(bp.predict_unit, fleet, family, bp.Reliability(1))
            yield f"fleet posterior {label}", partial(bp.posterior, fleet, family, draws=9)
            call = partial(bp.posterior, fleet, family, prior=ANCHORED, draws=9)
            yield f"fleet posterior with prior {label}", call
        yield f"fleet sensitivity {name}", partial(bp.sensitivity, fleet)


def without_data():
    rules = ["pretest_umvue", "pvalue_mle", "shrink_mle", "blend_bayes"]
    grid = {"events": [3, 9], "ratio": [0.5, 1, 2]}
    for t, (target, _) in TARGETS.items():
        yield f"risk {t}", partial(bp.risk, target, rules, prior=PRIOR, **grid)
        yield f"elicit {t}", partial(_elicited, target if t != "R" else bp.Reliability(1))
    yield "risk guarded", partial(bp.risk, bp.Power(-1), "guarded_mle", **grid)
    yield "risk P", partial(bp.risk, bp.StressStrength(), rules[:2], stress_events=4, **grid)
    yield "coverage", partial(bp.coverage, bp.Power(1), ["pretest", "pratt"], **grid)
    yield "superiority", partial(bp.superiority, bp.Power(1), "pretest_umvue", events=7)
    call = partial(bp.choose_alpha, bp.Power(1), "pretest_umvue", events=7)
    yield "alpha", call
    yield "alpha floor", partial(call, min_efficiency=0.8)
    study = partial(bp.study, replications=12, progress=False)
    yield "study", partial(study, events=[3, 6], ratio=[1, 2], theta=PRIOR)
    yield "study free", partial(study, bp.Design.records(6), "weibull", parameters={"shape": 2})
    design = bp.Design.pair(strength=bp.Design.complete(5), stress=bp.Design.complete(4))
    yield "study pair", partial(study, design, ratio=2)
    yield "study fleet", partial(study, FLEETS["pumps"], theta=PRIOR)
    for command in COMMANDS:
        yield f"bayespt {command}", partial(_json_of, command)


def _elicited(target):
    return vars(bp.elicit(target, 0.3, 0.9, family=bp.family("weibull", shape=2)))


def _json_of(command):
    return json.loads(CliRunner().invoke(app, [*command.split(), "--json"]).stdout)


def flattened(value, path=""):
    """Every value in a result, by its path."""
    if hasattr(value, "posterior"):
        value = {name: getattr(value, name) for name in ("posterior", "log_prior")}
        value = {name: getattr(group, "dataset", group) for name, group in value.items()}
    elif hasattr(value, "data_vars"):
        attrs = {**value.attrs, "notes": "\n".join(value.attrs.get("notes", []))}
        value = {name: variable.values for name, variable in value.variables.items()} | attrs
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: np.asarray(value).tolist()}
    return {
        k: v for name, item in value.items() for k, v in flattened(item, f"{path}/{name}").items()
    }


def answers(pattern=""):
    found = {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        os.chdir(folder)
        for name, text in FILES.items():
            Path(name).write_text(text)
        for name, call in (*samples(), *pairs(), *fleets(), *without_data()):
            try:
                if re.search(pattern, name):
                    found[name] = flattened(call())
            except (bp.DataError, bp.NoEstimateError) as error:
                found[name] = {"/refusal": type(error).__name__, "/error": str(error)}
        os.chdir(ROOT)
    return found


def has_release():
    command = ["git", "cat-file", "-e", f"{RELEASE}^{{commit}}"]
    return (
        shutil.which("git")
        and not subprocess.run(command, cwd=ROOT, capture_output=True).returncode
    )


def released(quick):
    kept = ROOT / "output" / f"released-{RELEASE}{'-quick' * quick}.pickle"
    if not kept.exists() or kept.stat().st_mtime < Path(__file__).stat().st_mtime:
        kept.parent.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE, "bayespt"], cwd=ROOT)
        with (
            tempfile.TemporaryDirectory() as folder,
            tarfile.open(fileobj=io.BytesIO(archive)) as t,
        ):
            t.extractall(folder, filter="data")
            command = [sys.executable, __file__, "--record", kept, QUICK * quick]
            subprocess.run(command, env=os.environ | {"PYTHONPATH": folder}, check=True)
    return pickle.loads(kept.read_bytes())


def same(old, new, tolerance):
    old, new = np.asarray(old), np.asarray(new)
    if old.shape != new.shape or old.dtype.kind != "f" or new.dtype.kind != "f":
        return old.tolist() == new.tolist()
    return np.allclose(
        new,
        old,
        rtol=tolerance,
        atol=1e-12 if tolerance == TOLERANCE else tolerance,
        equal_nan=True,
    )


def uncorrected(name, values):
    """The values without the estimates of `guarded` for R(t), which did not keep their floor."""
    if not re.search(" R$|--reliability", name):
        return values
    values = dict(values)
    for path in [path for path in values if path.endswith("/estimator")]:
        estimate = path.removesuffix("estimator") + "estimate"
        kept = np.char.find(values[path], "guarded") < 0
        if estimate in values:
            values[estimate] = np.asarray(values[estimate])[kept]
    return values


def main(words):
    if words[:1] == ["--record"]:
        assert not Path(bp.__file__).is_relative_to(ROOT), "This is not the release."
        Path(words[1]).write_bytes(pickle.dumps(answers(words[2])))
        return 0
    quick = "--quick" in words
    if not has_release():
        print(f"SKIPPED: the release's commit {RELEASE} is not in this checkout's history.")
        return int(not quick)
    before, changed = released(quick), 0
    now = answers(QUICK if quick else next((word for word in words if word != "--text"), ""))
    for name, found in now.items():
        tolerance = next((t for call, t in ON_A_GRID.items() if re.search(call, name)), TOLERANCE)
        found, kept = (uncorrected(name, each) for each in (found, before[name]))
        for path, old in kept.items():
            text = path.rsplit("/", 1)[-1] in TEXT
            if not same(old, new := found.get(path, found.get("/error", "missing")), tolerance):
                changed += not text
                if not text or "--text" in words:
                    print(f"{name} {path}\n  was {old}\n  now {new}")
    print(f"{len(now):,} calls, in which {changed:,} values differ from the release's.")
    return int(changed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

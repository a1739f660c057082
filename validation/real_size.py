"""The real size of the nominal 5% tests with a free parameter, by simulation.

    python validation/real_size.py [--samples 1000] [--only weibull] [--conditional] [--quick]

Each entry is the share of samples in which a true guess is rejected, among those that have a fit.
Settings that need no bootstrap are cheap, and get four times as many samples.
The script exits non-zero if the default test leaves 3.5 to 6.5% by more than two standard errors.
A few settings, whose notes say that the size is rough, have a lower floor of their own.
"""

import argparse
import itertools
import sys
import time

import numpy as np

import bayespt as bp
from bayespt.families import Law, PowerFamily
from bayespt.inference.fits.maximum import maximum
from bayespt.inference.procedures.bootstrap import Bootstrap
from bayespt.inference.procedures.choice import FEW, procedure_for
from bayespt.inference.procedures.procedure import Question
from bayespt.likelihood.model import Model
from bayespt.notes import coded

LAWS = {
    "weibull": Law(bp.family("weibull", shape=1.5), np.log(3.0)),
    "gompertz": Law(bp.family("gompertz", rate=1.0), np.log(10.0)),
    "burr12": Law(bp.family("burr12", shape=2.0), np.log(0.5)),
}
SCHEMES = ("records", "Type II", "Type I")
FAILURES = (3, 5, 10, 30)
BAND = (0.035, 0.065)
# Where the test is known to reject too seldom. The ceiling holds for these as for any other.
FLOORS = {
    ("gompertz", "Type II", 3): 0.02,
    ("gompertz", "Type II", 5): 0.03,
    ("gompertz", "Type I", 3): 0.03,
    ("gompertz", "Type I", 5): 0.02,
    ("gompertz", "Type I", 10): 0.03,
    ("burr12", "records", 3): 0.015,
    ("burr12", "records", 5): 0.02,
    ("burr12", "records", 10): 0.025,
    ("burr12", "records", 30): 0.025,
    ("burr12", "Type I", 5): 0.03,
}
QUICK = [("weibull", "Type II", 5), ("weibull", "Type I", 5), ("gompertz", "records", 5)]
# The size of a Monte Carlo test hardly depends on how many samples calibrate it.
CALIBRATION = 199


def design(scheme, failures, law, seen=None):
    """A sample of the design. Half of the units fail, in a Type I test on average."""
    times = np.arange(1.0, failures + 1)
    if scheme == "records":
        return bp.Records(times)
    if scheme == "Type II":
        return bp.TypeII(times, n=2 * failures)
    limit, seen = float(law.quantile(0.5)), seen or failures
    return bp.Censored([limit / 2, limit], [True, False], counts=[seen, 2 * failures - seen])


def p_values(model, fits, sample, target, truth, test):
    """The p-values of the truth in a batch, and whether the notes warn about the size."""
    count = len(fits.status)
    one_by_one = isinstance(model.families[0], PowerFamily) and sample.stopped == "failure"
    if test == "auto" and one_by_one and count > 1:
        terms = model.likelihoods[0].terms
        singles = (Model.of([terms[i]], model.families) for i in range(count))
        questions = [Question(one, fits[i], along(target, 1), 1) for i, one in enumerate(singles)]
    else:
        questions = [Question(model, fits, along(target, count), count)]
    values = []
    for question in questions:
        procedure = procedure_for(question, [sample], test, seed=1)
        if isinstance(procedure, Bootstrap):
            procedure.size = CALIBRATION
        values.append(procedure.p_value(truth))
    return np.concatenate(values), bool(coded(procedure.notes, "size_uncertain"))


def along(target, count):
    return target.given(**{name: np.full(count, v) for name, v in target.arguments.items()})


def sizes(name, scheme, failures, target, tests, samples):
    """The size of each test, the share of samples with a fit, and whether the default warns."""
    law = LAWS[name]
    rng = np.random.default_rng([list(LAWS).index(name), SCHEMES.index(scheme), failures])
    terms = design(scheme, failures, law).replicate(law, rng, samples)
    model = Model.of([terms], (bp.family(name),))
    fits = maximum(model)
    truth = float(target.value(law))
    found, warned = {test: [] for test in tests}, False
    # The default test changes with the number of failures, which varies in a Type I test.
    few = model.likelihoods[0].events < FEW
    for group in (np.flatnonzero(fits.converged & part) for part in (few, ~few)):
        if not group.size:
            continue
        seen = min(int(np.median(model.likelihoods[0].events[group])), 2 * failures - 1)
        sample = design(scheme, failures, law, seen)
        for test in tests:
            values, warns = p_values(model.take(group), fits[group], sample, target, truth, test)
            found[test].append(values)
            warned |= warns and test == "auto"
    p = {test: np.concatenate(parts) for test, parts in found.items()}
    rates = {test: np.nan if np.isnan(v).any() else np.mean(v < 0.05) for test, v in p.items()}
    return rates, fits.converged.mean(), warned


def holds(setting, size, samples, warned):
    """Whether a measured size is within its bounds. A lower floor needs the warning."""
    floor = FLOORS.get(setting, BAND[0]) if warned else BAND[0]
    error = 2 * np.sqrt(0.05 * 0.95 / samples)
    return floor - error <= size <= BAND[1] + error


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, help="by default 1000, or 100 with --quick")
    parser.add_argument("--quick", action="store_true", help="three settings")
    parser.add_argument("--only", choices=list(LAWS))
    parser.add_argument("--conditional", action="store_true", help="the Weibull mean and hazard")
    options = parser.parse_args(words)
    tests, misses = ("auto", "wald", "plugin"), []
    labels = ("mean", "h(t)") if options.conditional else ("θ", "R(t)")
    heads = [f"{label} {test}" for label in labels for test in ("default", *tests[1:])]
    print("| Family | Data | Failures | With a fit | " + " | ".join(heads) + " |")
    print("|---" * 10 + "|")
    only = "weibull" if options.conditional else options.only
    schemes = SCHEMES[:2] if options.conditional else SCHEMES
    for setting in itertools.product([only] if only else LAWS, schemes, FAILURES):
        if options.quick and setting not in QUICK:
            continue
        name, scheme, failures = setting
        age = float(LAWS[name].quantile(0.1))
        targets = [bp.Power(1), bp.Reliability(age)]
        if options.conditional:
            targets = [bp.Mean(), bp.Hazard(age)]
        entries = []
        cheap = scheme != "Type I" and (name == "weibull" or failures >= FEW)
        samples = (options.samples or (100 if options.quick else 1000)) * (4 if cheap else 1)
        for target in targets:
            rates, fitted, warned = sizes(*setting, target, tests, samples)
            entries += [f"{100 * rates[test]:.1f}" for test in tests]
            if not holds(setting, rates["auto"], fitted * samples, warned):
                misses.append(f"{name}, {scheme}, {failures} failures, {target.label}")
            entries[-len(tests)] += "†" * warned
        row = [name, scheme, str(failures), f"{fitted:.0%}", *entries]
        print("| " + " | ".join(row) + " |", flush=True)
    print(f"\n† The notes warn about the size. {time.process_time():.0f} s of CPU.")
    for miss in misses:
        print(f"MISSED: {miss}")
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())

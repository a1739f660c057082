"""How often the 95% intervals of the scale families, and those on parameters, miss on each side.

Each sample is put to the test that the interval inverts, with 199 bootstrap samples at each end.
A row fails if a side misses more than 3.5% of the time, beyond chance. `--quick` runs a slice.
"""

import sys

import numpy as np
from scipy import stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.fits.maximum import maximum
from bayespt.inference.procedures.bootstrap import Bootstrap
from bayespt.inference.procedures.choice import procedure_for
from bayespt.inference.procedures.procedure import Question
from bayespt.likelihood.model import Model
from bayespt.targets.parameters import ParameterValue

WEIBULL, LOGNORMAL = bp.family("weibull", shape=2), bp.family("lognormal", sigma=0.8)
LOGLOGISTIC, B10 = bp.family("loglogistic", shape=2.5), bp.Quantile(0.1)
ROWS = [
    (WEIBULL, "Type I", ParameterValue("shape")),
    (LOGNORMAL, "Type I", B10),
    (LOGNORMAL, "Type I", ParameterValue("sigma")),
    (LOGLOGISTIC, "Type I", bp.Quantile(0.5)),
    (LOGNORMAL, "Type II", bp.Mean()),
    (LOGLOGISTIC, "Type II", bp.Mean()),
    (LOGNORMAL, "Type II", bp.Hazard(0.5)),
]
FAILURES, UNITS, MOST = 5, 20, 0.035


def scores(family, design, target, replications):
    law, rng = Law(family, 0.0), np.random.default_rng(5)
    truth, limit = np.atleast_1d(target.value(law)), law.quantile(FAILURES / UNITS)
    for seed in range(replications):
        lives = np.sort(law.quantile(rng.random(UNITS)))
        data = bp.Censored(np.minimum(lives, limit), lives < limit)
        data = data if design == "Type I" else bp.TypeII(lives[:FAILURES], UNITS)
        model = Model.of([data.terms], (bp.family(family.name),))
        if (fits := maximum(model)).converged:
            question = Question(model, fits, target.cell((1,), slice(None)), 1)
            procedure = procedure_for(question, [data], "auto", seed)
            if isinstance(procedure, Bootstrap):
                procedure.size = 199
            yield procedure.score(truth, np.arange(1)).item()


def main(words):
    rows, replications = (ROWS[:2], 40) if "--quick" in words else (ROWS, 500)
    print("| Family | Data | Target | Too high | Too low |\n|---|---|---|---|---|")
    failed = False
    for family, design, target in rows:
        found = np.array(list(scores(family, design, target, replications)))
        misses = np.array([np.sum(found < -1.96), np.sum(found > 1.96)])
        failed |= np.isnan(found).any() or misses.max() > stats.binom(found.size, MOST).isf(0.01)
        shown = " | ".join(f"{100 * count / found.size:.1f}" for count in misses)
        print(f"| {family.name} | {design} | {target.label} | {shown} |", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

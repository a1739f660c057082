"""Draws the picture in guesses.md: `python docs/picture.py`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import bayespt as bp

NAMES = ["mle", "umvue", "bayes", "eb", "pretest_mle", "pvalue_mle", "guarded_mle"]

figure = Figure(figsize=(10, 3.9), layout="constrained")
left, right = figure.subplots(1, 2)
result = bp.estimate(
    bp.datasets.insulating_fluid_records(),
    bp.family("weibull", shape=0.7708),
    guess=3.5,
    prior=bp.InvertedGamma(mu=2, nu=4),
    estimators=NAMES,
)
bp.plots.forest(result, left).set_title("Seven records, a guess and a prior", loc="left", pad=16)
risk = bp.risk(bp.Power(1), NAMES[-3:], events=7, ratio=np.geomspace(0.1, 10, 201))
bp.plots.efficiency(risk, right).set_title("What the guess gains, and costs", loc="left", pad=16)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)

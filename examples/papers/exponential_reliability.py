"""Al-Hemyari, Al-Saidy and Al-Ali (2013), "On simple estimation technique for the reliability of
exponential lifetime model", International Journal of Reliability and Applications 14(2), 79-96.

Its two estimators are reversed_mle and reversed_scaled: they use the guess when it is REJECTED.
"""

import numpy as np
import pandas as pd
from side_by_side import caption, from_command_line

import bayespt as bp

GUESS = 460.14
EVENTS = [4, 6, 8, 10, 12]
RATIO = np.arange(1, 31) / 10
PROPOSED = ["reversed_mle", "reversed_scaled"]
TARGET = bp.Reliability(6)  # The figures have t/θ = 6, and θ is 1 by default.


def estimates(rows, estimators, **settings):
    """The estimates for rows of Table 1 that share a sample and α."""
    n, mean, alpha = (rows.index.unique(name).item() for name in ("n", "mean", "alpha"))
    t = rows.index.get_level_values("t").to_numpy()
    table = bp.estimate(
        bp.Exposure(n, n * mean, stopped="failure"),
        target=bp.Reliability(t),
        guess=np.exp(-t / GUESS),
        estimators=estimators,
        alpha=alpha,
        prices=False,
        **settings,
    )
    return pd.DataFrame(table.estimate.values.T, rows.index, estimators)


def device_lives(report):
    printed = report.printed(1, ["n", "mean", "alpha", "t"]).sort_index()
    printed.columns = ["mle", *PROPOSED]
    defined, blended = [], []
    for (_, _, alpha), rows in printed.groupby(["n", "mean", "alpha"]):
        defined.append(estimates(rows, ["mle", *PROPOSED]))
        weight = {0.01: 0.1, 0.05: 0.05, 0.1: 0.01}[alpha]
        blended.append(estimates(rows, ["blend_mle"], weight=weight))
    about = "R(t) of a device, with a guess of 460.14 days for its mean life."
    report.compare("Table 1", about, printed, pd.concat(defined), within=0.001)
    report.note("The test accepts in every row, so by its definition reversed_mle is the MLE.")
    report.compare(
        "Table 1, as a blend",
        "The printed reversed_mle beside w·guess + (1 - w)·MLE, with w = 0.1, 0.05 and 0.01 in the "
        "rows of α = 0.01, 0.05 and 0.1. The reversed_scaled column is unexplained.",
        printed.reversed_mle.unstack("alpha"),
        pd.concat(blended).blend_mle.unstack("alpha"),
        within=0.001,
    )


def against_the_mle(estimators, **grid):
    """The paper measures every estimator against the MLE, and `efficiency` against its base."""
    risk = bp.risk(TARGET, estimators, **grid)
    return risk.assign(efficiency=bp.risk(TARGET, "mle", **grid).mse.squeeze(drop=True) / risk.mse)


def comparison(report):
    earlier = ["pretest_umvue", "blend_umvue", "pretest_scaled"]
    risk = against_the_mle(PROPOSED + earlier, events=4, alpha=0.01, ratio=[0.1, 0.5, 1, 1.5, 2, 3])
    report.show(
        "Section 6",
        "Efficiency against the MLE for n = 4, α = 0.01 and t/θ = 6, by ratio. The paper reports "
        "that its estimators peak near a ratio of 1, and beat the three earlier ones there.",
        risk.efficiency.to_pandas(),
    )
    report.note("The gain at low ratios is that of answering 0, since the true R(t) is 0.0025.")


def two_stages(report):
    names = ["two_stage_mle", "two_stage_rates"]
    risk = bp.risk(bp.Reliability(1), names, events=4, second_events=6, ratio=[0.5, 1, 2, 3])
    table = risk.efficiency.to_pandas()
    table.loc["expected events"] = risk.expected_events[0].values
    report.show(
        "Equation 2.5",
        "Efficiency for R(θ) against one test with the same expected events, by ratio. The paper "
        "prints no figures, so we take stages of 4 and 6 failures, w = 0.5 and α = 0.05.",
        table,
    )


def figures(report):
    axes = report.panels(2, 3)
    settings = [(PROPOSED[0], 0.01), (PROPOSED[1], 0.01), (PROPOSED[1], 0.05), (PROPOSED[1], 0.1)]
    for number, (name, alpha) in enumerate(settings, 1):
        risk = against_the_mle(name, events=EVENTS, alpha=alpha, ratio=RATIO)
        ax = bp.plots.efficiency(risk, ax=axes[number - 1])
        ax.set_ylabel("Efficiency against the MLE")
        caption(ax, f"Figure {number}")
    for number, name in enumerate(PROPOSED, 5):
        risk = bp.risk(TARGET, name, events=EVENTS, alpha=0.01, ratio=RATIO)
        ax = axes[number - 1]
        ax.set_prop_cycle(color=[line.get_color() for line in axes[0].get_legend().get_lines()])
        ax.plot(RATIO, risk.bias.squeeze().T / np.exp(-6), label=[f"events = {n}" for n in EVENTS])
        ax.set(xlabel="Guessed θ / true θ", ylabel="Bias / R(t)")
        ax.set_title(f"R(6), {name}, alpha = 0.01", loc="left")
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="0.9")
        ax.legend(frameon=False)
        caption(ax, f"Figure {number}")
    report.save("figures_1_to_6", axes)


def main(report):
    device_lives(report)
    comparison(report)
    two_stages(report)
    figures(report)


if __name__ == "__main__":
    main(from_command_line(__file__, __doc__))

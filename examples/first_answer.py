"""An answer across families, and the picture of it in the README.

Run it in docs/ to draw first-answer.png again. The data are Nelson's (1972), cut off at 3 minutes.
"""

import numpy as np
from matplotlib.figure import Figure

import bayespt as bp

minutes = bp.datasets.insulating_fluid().times
fluid = bp.Censored(np.minimum(minutes, 3), minutes < 3)
target = bp.Reliability(20)
answer = bp.estimate(fluid, "auto", target)
print(answer[["weight", "family_estimate", "family_lower", "family_upper"]].to_pandas().round(3))
print(*answer.attrs["notes"], sep="\n")
print(f"In the whole test, {np.sum(minutes > 20)} of {minutes.size} lasted 20 minutes.")

figure = Figure(figsize=(9, 3.5), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[3, 2])
curve = bp.estimate(fluid, "auto", bp.Reliability(np.linspace(0.02, 22, 120)), cautions=False)
bp.plots.reliability(curve, left, data=fluid, answer=(target, answer)).set_xlabel("Minutes")
left.set_title("5 of 19 specimens failed in 3 minutes", loc="left")
bp.plots.forest(answer, right).set_title("What share will last 20?", loc="left")
figure.savefig("first-answer.png", dpi=100)
print("Wrote first-answer.png")

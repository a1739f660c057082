"""An answer across families, and the picture of it in the README.

Run it in docs/ to draw first-answer.png again. The fans are made up.
"""

import numpy as np
from matplotlib.figure import Figure

import bayespt as bp

fans = bp.Censored([450, 1150, 2070, 3000], [True, True, True, False], counts=[1, 2, 1, 26])
target = bp.Reliability(8000)
answer = bp.estimate(fans, "auto", target)
print(answer[["weight", "family_estimate", "family_lower", "family_upper"]].to_pandas().round(3))
print(*answer.attrs["notes"], sep="\n")

figure = Figure(figsize=(9, 3.5), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[3, 2])
curve = bp.estimate(fans, "auto", bp.Reliability(np.linspace(10, 9000, 60)), cautions=False)
bp.plots.reliability(curve, left, data=fans, answer=(target, answer)).set_xlabel("Hours")
left.set_title("4 of 30 fans failed in 3,000 hours", loc="left")
bp.plots.forest(answer, right).set_title("How many will last 8,000?", loc="left")
figure.savefig("first-answer.png", dpi=100)
print("Wrote first-answer.png")

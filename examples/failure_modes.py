"""Twenty pumps failed by a leaking seal or by wear. Which of the two is worth designing out?"""

import bayespt as bp

pumps = bp.Modes(
    [20, 130, 310, 420, 480, 540, 590, 600],
    ["seal", "seal", "wear", "seal", "wear", "wear", "wear", None],
    counts=[1, 1, 1, 1, 1, 1, 1, 13],
)
table = bp.estimate(pumps, "weibull", bp.Quantile(0.1)).sel(estimator="mle", drop=True)

print(pumps.describe())
columns = ["share", "shape", "estimate", "lower", "upper", "without", "gain"]
print(table[columns].to_dataframe().round(2))
print(f"The B10 life gains most without: {table.gain.idxmax().item()}")

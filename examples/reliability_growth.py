"""A prototype is repaired and improved through 1,500 hours of test. What is its MTBF now?"""

import bayespt as bp

prototype = bp.Repairs([12, 31, 70, 160, 305, 520, 790, 1210], end=1500)
table = bp.estimate(prototype, "weibull", level=0.9)
row = table.sel(estimator="mle")

print(prototype.describe())
print(f"Current MTBF: {row.estimate:.0f} hours, within {row.lower:.0f} to {row.upper:.0f} at 90%")
print(f"Growth rate: {1 - table.unbiased_shape:.2f} (test of trend: p = {table.trend_p_value:.3f})")

bp.plots.repairs(prototype).figure.savefig("growth.png")
print("Wrote growth.png")

"""Only the claims within a warranty of 12 months are known, and not how many units were sold."""

import bayespt as bp

months = [2, 4, 5, 6, 7, 9, 11]
for name, seen_by in (("As if nothing failed later", None), ("With the truncation", 12)):
    claims = bp.Censored(months, [True] * len(months), seen_by=seen_by)
    row = bp.estimate(claims, "weibull", bp.Quantile(0.5)).sel(estimator="mle")
    print(f"{name}: median life {row.estimate:.1f}, within {row.lower:.1f} to {row.upper:.1f}")

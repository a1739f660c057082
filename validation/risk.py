"""Exact risk against mpmath on seeded random cases, and the floor of the guarded rule.

    python validation/risk.py [CASES | --quick]

It exits non-zero if an MSE or a bias is out by 1e-8, or if the guarded rule breaks its floor.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import xarray as xr

import bayespt as bp

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.exact.oracle import errors, random_case


def accuracy(cases):
    found = defaultdict(list)
    for seed in range(1000, 1000 + cases):
        case = random_case(np.random.default_rng(seed))
        found[case.target].append(error := errors(case))
        if not error.max() < 1e-8:
            print(f"Missed by {error}: {case}", file=sys.stderr)
    print("| Target | Cases | Worst relative error of the MSE | of the bias, in root MSEs |")
    print("|---|---|---|---|")
    for target, rows in sorted(found.items()):
        mse, bias = np.max(rows, axis=0)
        print(f"| {target} | {len(rows)} | {mse:.1e} | {bias:.1e} |")
    return all(np.max(rows) < 1e-8 for rows in found.values())


def floors(levels):
    print("\n| Floor | Least efficiency of guarded_mle and guarded_umvue |\n|---|---|")
    kept = True
    for floor in levels:
        least = min(
            bp.superiority(
                bp.Power([-3, -2, -1, -0.4, 0.1, 0.5, 1, 2, 3, 5]),
                name,
                events=[1, 2, 3, 5, 7, 12, 30, 100, 1000, 10_000],
                min_efficiency=floor,
            ).worst.min()
            for name in ("guarded_mle", "guarded_umvue")
        ).item()
        print(f"| {floor} | {least:.8f} |")
        kept &= least > floor * (1 - 1e-7)
    return kept


def probability_floors(designs):
    """Random events, guesses and floors for R(t) and P, each against 380 true values."""
    rng, least = np.random.default_rng(1), defaultdict(list)
    for _ in range(designs):
        events, stress_events = np.exp(rng.uniform(0, np.log(100), 2)).round()
        pair, floor = rng.random() < 0.4, rng.choice([0.3, 0.5, 0.8, 0.95, 0.99])
        guess = rng.uniform(-20, 20) if pair else rng.uniform(-5, 20)
        near = guess + np.linspace(-8, 8, 80) / events**0.5
        far = np.linspace(-30 if pair else -5.5, 30, 300)
        theta = xr.DataArray(np.exp(np.append(near, far)), dims="truth")
        result = bp.risk(
            bp.StressStrength() if pair else bp.Reliability(1),
            ["guarded_mle", "guarded_umvue"],
            events=events,
            stress_events=stress_events if pair else None,
            theta=theta,
            ratio=np.exp(guess) / theta,
            min_efficiency=floor,
        )
        least[floor].append(result.efficiency.min().item())
    print("\n| Floor | Least efficiency for R(t) and P |\n|---|---|")
    for floor, values in sorted(least.items()):
        print(f"| {floor} | {np.min(values):.5f} |")
    return all(np.min(values) >= floor for floor, values in least.items())


if __name__ == "__main__":
    quick = sys.argv[1:] == ["--quick"]
    cases = 6 if quick else int(sys.argv[1]) if sys.argv[1:] else 600
    levels = [0.8] if quick else [0.3, 0.5, 0.8, 0.95]
    sys.exit(not all([accuracy(cases), floors(levels), probability_floors(cases // 2)]))

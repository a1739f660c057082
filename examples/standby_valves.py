"""Standby valves that must open on demand: one valve alone, then helped by a prior or its fleet.

The counts are made up.
"""

import bayespt as bp

ENDS = ["estimate", "lower", "upper"]


def main():
    valve = bp.Demands(failures=1, demands=20)
    bound = bp.estimate(valve, side="upper", level=0.9).upper.item()
    print(f"With 90% confidence, the chance of failing on demand is at most {bound:.4f}.")

    datasheet = bp.elicit(bp.FailureProbability(), 0.002, 0.05)
    print(f"\nWith the prior {datasheet}:")
    print(bp.estimate(valve, prior=datasheet)[ENDS].to_pandas().round(4))

    fleet = bp.Fleet.from_demands([1, 0, 1, 7, 2, 12], [20, 30, 45, 50, 20, 60], names="ABCDEF")
    result = bp.estimate(fleet)
    print("\nAs valve A of a fleet:")
    print(result[ENDS].sel(unit="A", drop=True).to_pandas().round(4))
    print(*result.attrs["notes"], sep="\n")


if __name__ == "__main__":
    main()

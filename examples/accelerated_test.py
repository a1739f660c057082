"""An oven test at three temperatures: the activation energy, and the B10 life at 40 °C."""

import bayespt as bp


def main():
    # Made-up data: eight units at each temperature, for 2000 hours.
    hours = [2000, 980, 1420, 1710, 1930, 2000, 270, 410, 520, 640, 760, 990, 1380, 2000]
    counts = [8, 1, 1, 1, 1, 4, 1, 1, 1, 1, 1, 1, 1, 1]
    lives = bp.Censored(hours, failed=[each < 2000 for each in hours], counts=counts)
    test = bp.Regression(lives, {"celsius": [85] + [105] * 5 + [125] * 8}, "arrhenius(celsius)")

    print(f"Activation energy: {float(bp.fit(test, 'lognormal').coefficient[1]):.3f} eV")
    known = {"celsius": (0.6, 0.8)}  # from earlier products that fail in the same way
    use = {"celsius": 40}
    result = bp.estimate(test, "lognormal", bp.Quantile(0.1), at=use, coefficient_priors=known)
    print("B10 life at 40 °C, from the data alone (mle) and with 0.6 to 0.8 eV (bayes):")
    print(result[["estimate", "lower", "upper"]].reset_coords(drop=True).to_pandas().round(-2))
    print(*result.attrs["notes"], sep="\n")


if __name__ == "__main__":
    main()

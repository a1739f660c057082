"""A censored Weibull regression on two covariates, beside lifelines and SurPyval.

Each package's CPU time is taken from the same DataFrame to its default fit.
"""

import sys
import warnings
from importlib.metadata import version

import lifelines
import numpy as np
import pandas as pd
import surpyval
from measuring import timed

import bayespt as bp

TARGET = 10


def with_bayespt(frame):
    data = bp.Regression(bp.Censored(frame["time"], frame["failed"]), frame, "load + heat")
    return bp.fit(data, "weibull")["coefficient"].values[1:]


def with_lifelines(frame):
    fitted = lifelines.WeibullAFTFitter().fit(frame, "time", "failed")
    return fitted.params_["lambda_"][["load", "heat"]].to_numpy()


def with_surpyval(frame):
    covariates, censored = frame[["load", "heat"]].to_numpy(), 1 - frame["failed"].to_numpy(int)
    return -surpyval.WeibullAFT.fit(x=frame["time"].to_numpy(), Z=covariates, c=censored).params[2:]


def main():
    warnings.simplefilter("ignore")
    peers = {"lifelines": with_lifelines, "surpyval": with_surpyval}
    print(", ".join(f"{name} {version(name)}" for name in peers))
    rng, met = np.random.default_rng(1), True
    for size, repeats in ((100, 10), (100_000, 2)):
        load, heat = rng.normal(size=(2, size))
        life = 1000 * np.exp(-0.5 * load - 0.3 * heat) * rng.weibull(1.7, size)
        limit = rng.uniform(0, 2000, size)
        frame = pd.DataFrame(
            {"time": np.minimum(life, limit), "failed": life <= limit, "load": load, "heat": heat}
        )
        our_seconds, ours = timed(lambda frame=frame: with_bayespt(frame), 5 * repeats)
        ratios = {}
        for name, fit in peers.items():
            seconds, theirs = timed(lambda fit=fit, frame=frame: fit(frame), repeats)
            np.testing.assert_allclose(theirs, ours, rtol=2e-3, err_msg=f"{name} disagrees")
            ratios[name] = seconds / our_seconds
        shown = ", ".join(f"{name} {ratio:.1f}x" for name, ratio in ratios.items())
        met &= (reached := min(ratios.values()) >= TARGET)
        verdict = f"target {TARGET}x: {'met' if reached else 'MISSED'}"
        print(f"{size:>7,} units, {1e3 * our_seconds:.2f} ms: {shown} ({verdict})", flush=True)
    sys.exit(not met)


if __name__ == "__main__":
    main()

"""The verdict on how often each end of an interval held, and its columns beside Wald's."""

import numpy as np
from scipy import stats

EACH_END, BOTH = 0.95, 0.92


def print_heading(start):
    """The two lines above the rows, whose own columns are named in `start`."""
    print(f"{'':{len(start)}}{'bayespt':^27}{'Wald':^27}")
    print(start + "    lower    upper     both" * 2)


def judge(start, held, replications):
    """Print a row, and say if it meets its aims. `held` is by sample, method and end."""
    ours, wald = np.mean(held, axis=0)
    shares, aims = np.append(ours, ours.sum() - 1), np.array([EACH_END, EACH_END, BOTH])
    met = np.all(stats.binom.cdf(np.round(shares * len(held)), len(held), aims) > 0.025)
    figures = "".join(f"{share:9.1%}" for share in (*shares, *wald, wald.sum() - 1))
    counts = f"{len(held):9}{replications - len(held):8}"
    print(f"{start}{counts}{figures}{'' if met else '  MISSED'}", flush=True)
    return met

"""The inverted-gamma posterior of a sample that has a (k, S)."""

from dataclasses import dataclass
from itertools import cycle

from bayespt.arrays import Values, floats, with_limits
from bayespt.exact.confidence import maximum_likelihood
from bayespt.exact.statistic import Statistic, Totals, by_group, joined
from bayespt.families import Family, LifeFamily
from bayespt.priors import Prior, Robust, believed


@dataclass(frozen=True, kw_only=True)
class Doubted(Totals):
    """A robust prior: the data that it is worth, beside a density `doubt` that is flat in log θ."""

    doubt: Values


def update(statistic: Statistic, prior: Statistic) -> Statistic:
    """The posterior if the prior is taken at its word: as nu events in a total mu.

    `credible.Posterior` also allows for doubt.
    """
    pairs = zip(by_group(statistic), cycle(by_group(prior)))
    return joined([Totals(a.events + b.events, a.total + b.total) for a, b in pairs])


@with_limits
def likeliest_prior(statistic: Statistic, nu: Values) -> Statistic:
    """The prior of shape nu that one sample makes most likely: mu = nu·S/k."""
    return joined([Totals(floats(nu), nu * maximum_likelihood(g)) for g in by_group(statistic)])


def worth(prior: Prior, family: LifeFamily) -> Totals:
    """An inverted gamma, robust or not, as the data that it is worth."""
    own = believed(prior)
    assert own is not None and isinstance(family, Family)
    if isinstance(prior, Robust):
        return Doubted(own.nu, own.scale(family), doubt=prior.doubt)
    return Totals(own.nu, own.scale(family))

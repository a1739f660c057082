"""The likelihood-ratio test, with the law of its statistic found by simulation."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.families import Law
from bayespt.inference.fits.maximum import Fits, Status, maximum
from bayespt.inference.procedures.procedure import Question, limit_of
from bayespt.inference.procedures.ratio import LikelihoodRatio, restricted_maximum, signed_root
from bayespt.likelihood.model import Model, taken
from bayespt.notes import note
from bayespt.numerics.batches import blocks
from bayespt.numerics.draws import generator
from bayespt.samples import Censored, Pooled, Sample, Terms
from bayespt.targets import LifeTarget

_ANCHOR = 1.96
_SCORES = np.linspace(-2.5, 2.5, 21)
"""The normal scores at which the simulated law is read. Beyond them it is extended as a line."""
_TOLERANCE = 1e-4

_MOST_CALIBRATED, _CALIBRATED = 12, 6
_FEWEST = 40
_STAND_INS = 100


class Bootstrap(LikelihoodRatio):
    """The signed root is referred to its law in samples of the same design.

    That law depends a little on the value tested. It is simulated from the best fits under two
    values, near the ends of the 95% interval where it matters, and blended in between. One
    calibration then serves every guess and level.

    Samples whose likelihood has no peak would not have been tested, so they are set aside and
    counted. Those with no failures or no survivors do get a bound, so each tail is read both with
    and without them, and the more cautious reading holds. A search that fails counts against
    rejection.

    When the clock stops a test, the root moves in steps with the number of failures, and where a
    step lies depends on the value simulated. Each root is therefore spread over one step, which
    gives the mid-p test.
    """

    name = "bootstrap"
    one_sided_note = "bootstrap_one_sided"

    def __init__(
        self, question: Question, designs: Sequence[Sample], seed: Seed, size: int
    ) -> None:
        super().__init__(question)
        self.designs, self.size = designs, size
        self.entropy = int(generator(seed).integers(2**63))

    @cached_property
    @with_limits
    def critical(self) -> Array:
        """The signed root that answers to each of the normal scores, in each cell.

        The cells of a band share their random numbers, so that it changes smoothly along them. A
        long band is therefore calibrated at a few cells, and interpolated in between.
        """
        question = self.question
        cells, places = np.arange(question.count), question.target.link(question.estimate)
        if question.model.shape or cells.size <= _MOST_CALIBRATED or not np.ptp(places) < np.inf:
            return self._calibrated(cells)
        marks = np.linspace(places.min(), places.max(), _CALIBRATED)
        marks = np.append(marks, np.quantile(places, [0.25, 0.5, 0.75]))
        chosen = np.abs(places - marks[:, None]).argmin(axis=1)
        chosen = chosen[np.unique(places[chosen], return_index=True)[1]]
        lines = self._calibrated(chosen).T
        return np.stack([np.interp(places, places[chosen], line) for line in lines], axis=1)

    def _calibrated(self, chosen: Array) -> Array:
        question = self.question
        cells, sides = np.tile(chosen, 2), np.repeat([-_ANCHOR, _ANCHOR], chosen.size)
        values = question.solve(self.root, cells, sides, 0.01)
        # An interval that is open has no end to simulate from, so a value further in stands in.
        if (ends := np.flatnonzero(~np.isfinite(question.target.link(values)))).size:
            values[ends] = question.solve(self.root, cells[ends], sides[ends] / 4, 0.01)

        quantiles = np.full((cells.size, _SCORES.size), np.nan)
        counts = np.zeros(len(Status), dtype=int)
        usable = np.flatnonzero(np.isfinite(question.target.link(values)))
        if usable.size:
            nulls = self.null(values[usable], cells[usable])
            possible = np.flatnonzero(np.isfinite(nulls.log_likelihood))
            width = self.size * sum(design.terms.time.size for design in self.designs)
            for part in blocks(possible.size, width):
                block, null = usable[possible[part]], nulls[possible[part]]
                roots, status = self._simulate(null, values[block], cells[block])
                rows = zip(roots + self._dither, status, strict=True)
                quantiles[block] = [_cautious_quantiles(*row) for row in rows]
                counts += np.bincount(status.ravel(), minlength=counts.size)
        self.notes += _account(counts, self.one_sided_note)

        low, high = np.split(quantiles, 2)
        low, high = np.where(np.isnan(low), high, low), np.where(np.isnan(high), low, high)
        share = np.clip((_SCORES + _ANCHOR) / (2 * _ANCHOR), 0, 1)
        # With a failure or two the ends differ greatly, and the far one must not narrow a bound.
        blend = _further_out((1 - share) * low + share * high, np.where(_SCORES < 0, low, high))
        blend = np.maximum.accumulate(blend, axis=1)
        if np.isnan(blend).any():
            self.notes.append(note("bootstrap_too_few"))
        return np.where(np.isnan(blend), _SCORES, blend + 1e-6 * _SCORES)

    @property
    def _dither(self) -> Array:
        timed = [design.n_failed for design in self.designs if design.stopped == "time"]
        step = 1 / np.sqrt(min(timed) + 1) if timed else 0.0
        return floats(step * np.linspace(-0.5, 0.5, self.size))

    def _simulate(self, nulls: Fits, values: Array, cells: Array) -> tuple[Array, Array]:
        """The signed root of each value in samples drawn under it, and how their fits ended."""
        question = self.question
        drawn = []
        for i, cell in enumerate(cells):
            # The cells of one sample share their random numbers, so a curve comes out smooth.
            rng = np.random.default_rng([self.entropy, int(cell) if question.model.shape else 0])
            pairs = zip(self.designs, nulls[i].laws, strict=True)
            drawn.append([design.replicate(law, rng, self.size) for design, law in pairs])
        source = np.repeat(np.arange(cells.size), self.size)
        terms = [_stacked(side) for side in zip(*drawn, strict=True)]
        model = Model.of(terms, taken(question.model.families, cells[source]))
        fits = maximum(model, start=nulls[source].families, tolerance=_TOLERANCE)

        roots, status = np.full(source.size, np.nan), fits.status.copy()
        bounded = (status == Status.ONE_SIDED) & (
            not model.paired and isinstance(question.target, LifeTarget)
        )
        if (kept := np.flatnonzero(fits.converged | bounded)).size:
            fits, source = fits[kept], source[kept]
            target, value = question.target_in(cells[source]), values[source]
            near = [fits.families, nulls[source].families]
            null = restricted_maximum(
                model.take(kept), target, value, near, grid=0, tolerance=_TOLERANCE, rough=True
            )
            estimate = target.of(fits.laws, rough=True)
            estimate = np.where(bounded[kept], limit_of(target, fits, model), estimate)
            roots[kept] = signed_root(value, estimate, fits, null)
            status[kept] = np.where(bounded[kept], Status.ONE_SIDED, null.status)
        return roots.reshape(cells.size, -1), status.reshape(cells.size, -1)

    def score_of(self, roots: Array, cells: Array) -> Array:
        lines = zip(roots, self.critical[cells], strict=True)
        return floats([_through(root, line, _SCORES, 1 / _spread(line)) for root, line in lines])

    def root_of(self, scores: Array, cells: Array) -> Array:
        lines = zip(scores, self.critical[cells], strict=True)
        return floats([_through(score, _SCORES, line, _spread(line)) for score, line in lines])


@with_limits
def thinned(design: Sample, law: Law) -> Sample:
    """The design with a long list of working units stood in for by a few, each counted many times.

    Half of them are picked evenly by unit, and half by the chance of having failed. That keeps the
    exposure at each age, and the calibration depends on little else.
    """
    if isinstance(design, Pooled):
        return Pooled([thinned(part, law) for part in design.parts])
    if not isinstance(design, Censored) or np.sum(~design.failed) <= 2 * _STAND_INS:
        return design
    rows = np.flatnonzero(~design.failed & (design.counts > 0))
    rows = rows[np.argsort(design.times[rows], kind="stable")]
    counts, times, entry = design.counts[rows], design.times[rows], design.entry[rows]
    chance = counts * (np.exp(law.log_cdf(times)) - np.exp(law.log_cdf(entry)))
    if not chance.sum() > 0:
        return design
    picked, stands_for = stand_ins(counts, chance)
    kept = np.append(np.flatnonzero(design.failed), rows[picked])
    weights = np.append(design.counts[design.failed], stands_for)
    windows = {"entry": design.entry[kept], "seen_by": design.seen_by[kept]}
    return Censored(design.times[kept], design.failed[kept], counts=weights, **windows)


def stand_ins(counts: Array, chance: Array) -> tuple[Array, Array]:
    """Some rows and their new counts, given each row's units and expected failures."""
    share = (counts / counts.sum() + chance / chance.sum()) / 2
    marks = np.searchsorted(np.cumsum(share), (np.arange(_STAND_INS) + 0.5) / _STAND_INS)
    picked, hits = np.unique(marks, return_counts=True)
    return picked, np.maximum(np.round(counts[picked] * hits / (_STAND_INS * share[picked])), 1)


def _cautious_quantiles(roots: Array, status: Array) -> Array:
    """The further out of the quantiles with and without the samples that give only a bound."""
    failed, fitted = int(np.sum(status == Status.FAILED)), status == Status.CONVERGED
    tested = fitted | ((status == Status.ONE_SIDED) & np.isfinite(roots))
    return _further_out(*(_quantiles(np.sort(roots[among]), failed) for among in (fitted, tested)))


def _further_out(first: Array, second: Array) -> Array:
    """At each normal score, the root that makes the wider interval. The median is the first's."""
    return floats(first + np.sign(_SCORES) * np.maximum(np.sign(_SCORES) * (second - first), 0))


def _quantiles(known: Array, failed: int) -> Array:
    """The sorted roots at each normal score, with failed searches placed in both far tails."""
    if known.size < max(_FEWEST, failed):
        return np.full(_SCORES.size, np.nan)
    ranks = special.ndtr(_SCORES) * (known.size + failed + 1) - failed * (_SCORES < 0)
    return floats(np.interp(ranks, np.arange(1, known.size + 1), known))


def _account(counts: Array, one_sided: str) -> list[str]:
    """What became of the simulated samples."""
    tallies = {
        "bootstrap_size": counts.sum(),
        one_sided: counts[Status.ONE_SIDED],
        "bootstrap_no_peak": counts[Status.LEVEL] + counts[Status.UNBOUNDED],
        "bootstrap_failed": counts[Status.FAILED],
    }
    return [note(code, count=count) for code, count in tallies.items() if count]


def _spread(critical: Array) -> float:
    """How fast the root grows with the score in the far tails: no slower than for a normal law."""
    return max(float(np.ptp(critical) / np.ptp(_SCORES)), 1.0)


def _through(x: float, xs: Array, ys: Array, slope: float) -> float:
    """The broken line through the points, which goes on beyond them with this slope."""
    return float(np.interp(x, xs, ys) + slope * (x - np.clip(x, xs[0], xs[-1])))


def _stacked(batches: Sequence[Terms]) -> Terms:
    """Several batches as one, the shorter padded with rows of zero weight."""
    if len(batches) == 1:
        return batches[0]
    size, width = len(batches[0].time), max(batch.time.shape[1] for batch in batches)
    columns = {}
    for name in vars(batches[0]):
        columns[name] = np.zeros((size * len(batches), width))
        for i, batch in enumerate(batches):
            column, rows = getattr(batch, name), columns[name][i * size : (i + 1) * size]
            # A batch's own padding lies between its failures and its survivors, so they line up.
            rows[:, width - column.shape[1] :] = column
            if name in ("time", "upper"):
                rows[:, : width - column.shape[1]] = column[:, :1]
    return Terms(**columns)

"""Estimation with covariates: a target at stated conditions, a life ratio or a coefficient."""

from functools import cached_property

import numpy as np
from scipy import special

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.trial import Trial
from bayespt.families import averaged
from bayespt.inference.procedures.procedure import Procedure
from bayespt.inference.regression.cells import Cells
from bayespt.inference.regression.fits import Fit, model_of
from bayespt.inference.regression.levels import shape_findings
from bayespt.inference.regression.posterior import Posterior
from bayespt.inference.regression.procedures import Credible, Mixture, procedure_for
from bayespt.inference.regression.setting import Setting, conflicts
from bayespt.notes import note, sentence
from bayespt.targets import Power

_HEEDED = 0.05
"""The weight from which a family's own one-sided bound stands, if it is the most cautious."""
_AS_WELL = 1.0
"""A family within this much of another's log-likelihood fits as well."""
_MOST_WEIGHED = 5000
"""With more rows, the families are weighed by their greatest likelihoods."""


class RegressionAnalysis(Analysis):
    """The MLE with an exact or calibrated interval, and the posterior by importance sampling."""

    def __init__(self, request: Request, setting: Setting) -> None:
        super().__init__(request)
        self.setting, self.data = setting, setting.data
        self.members = list(setting.members())
        self.averaged = request.problem.averaged
        if self.averaged and isinstance(request.target, Power):
            raise DataError(sentence("average_needs_life"))
        conditions = setting.conditions
        self.cells = Cells.of(conditions, request.target, request.shape)
        distance, beyond = conditions.extrapolation()
        self.notes += [*conditions.notes, *beyond]
        self.coords |= conditions.coords
        self.variables["events"] = self.data.n_failed
        if conditions.columns:
            shape = tuple(map(len, conditions.axes.values()))
            self.variables["extrapolation"] = (tuple(conditions.axes), distance.reshape(shape))

    @cached_property
    def _outcome(self) -> list[Fit] | str:
        """The fit of each family, or why there is none."""
        try:
            return [Fit.of(self.data, family) for family, _ in self.members]
        except NoEstimateError as error:
            return str(error)

    @property
    def fits(self) -> list[Fit]:
        if isinstance(self._outcome, str):
            raise NoEstimateError(self._outcome)
        return self._outcome

    @cached_property
    def _classical(self) -> list[Procedure]:
        request = self.request
        found = [procedure_for(f, self.cells.asked, request.test, request.seed) for f in self.fits]
        if not self.averaged:
            self.variables |= self.fits[0].parameters
        return found

    @cached_property
    def _posteriors(self) -> list[Posterior]:
        return [
            Posterior(self.data, model_of(self.data, family), beliefs, self.request.seed)
            for family, beliefs in self.members
        ]

    @cached_property
    def _weights(self) -> Array:
        if not self.averaged:
            return np.ones(1)
        if self.setting.informed:
            return floats(special.softmax([each.log_evidence for each in self._posteriors]))
        heights = [fit.log_likelihood for fit in self.fits]
        if len(self.data.matrix) > _MOST_WEIGHED or self.fits[0].notes:
            self.notes.append(note("likelihood_weights"))
            return floats(special.softmax(heights))
        pairs = zip(self.fits, self.members, strict=True)
        drawn = (Posterior(self.data, f.model, m[1], self.request.seed, True) for f, m in pairs)
        return floats(special.softmax([each.log_evidence for each in drawn]))

    @cached_property
    def _credible(self) -> list[Credible]:
        return [Credible(each, self.cells.asked) for each in self._posteriors]

    @cached_property
    def _mixture(self) -> Mixture:
        """Without priors, each family brings the tail probabilities of its own test."""
        return Mixture(self._credible if self.setting.informed else self._classical, self._weights)

    @property
    def _tested(self) -> Procedure:
        return self._mixture if self.averaged else self._classical[0]

    @property
    def test(self) -> str:
        try:
            return self._tested.name
        except NoEstimateError:
            return "none"

    def default_bases(self) -> list[str]:
        if self.averaged:
            return ["bayes"]
        return (
            ["mle", "bayes"] if self.setting.informed or self.request.problem.bayesian else ["mle"]
        )

    def default_rules(self, bases: list[str]) -> list[str]:
        return [] if self.averaged else super().default_rules(bases)

    @with_limits
    def row(self, base: str) -> Row:
        if self.averaged and base not in ("bayes", "median"):
            raise NoEstimateError(sentence("average_only_bayes"))
        if base not in ("mle", "bayes", "median"):
            raise NoEstimateError(sentence("regression_rows"))
        if self.averaged:
            return self._averaged
        if base == "mle":
            procedure = self._classical[0]
            row = self._row(procedure, procedure.question.estimate, [])
            return Row(row.estimate, row.lower, row.upper, row.interval, self._checks(row))
        if "bayes" not in self.default_bases():
            raise DataError(sentence("no_prior"))
        credible = self._credible[0]
        estimate, notes = _median(credible), self._on_priors()
        if base == "bayes" and np.isfinite(self.request.target.ceiling):
            estimate = credible.means
        elif base == "bayes":
            notes.append(note("regression_median"))
        return self._row(credible, estimate, notes)

    def _row(self, procedure: Procedure, estimate: Array, notes: list[str]) -> Row:
        tails = self.request.tails
        found = estimate, *procedure.interval(tails)
        estimate, lower, upper = map(self.cells.spread, found)
        if tails.above and np.isinf(upper).any():
            notes = [*notes, note("open_above")]
        return Row(estimate, lower, upper, procedure.name, (*procedure.notes, *notes))

    @cached_property
    def _averaged(self) -> Row:
        request, mixture, weights = self.request, self._mixture, self._weights
        own = [self._row(part, _median(part), []) for part in mixture.parts]
        self.coords["family"] = [family.name for family, _ in self.members]
        self.variables["weight"] = ("family", weights)
        for name in ("lower", "estimate", "upper"):
            values = np.stack([getattr(row, name) for row in own])
            self.variables[f"family_{name}"] = (("family", *request.dims), values)
        notes = [*own[int(weights.argmax())].notes, note("regression_average")]
        row = self._row(mixture, _median(mixture), notes + self._on_priors())
        lower, upper, notes = row.lower, row.upper, list(self._checks(row))
        if not all(request.tails):
            heeded = [row, *(each for each, w in zip(own, weights, strict=True) if w >= _HEEDED)]
            lower = np.min([each.lower for each in heeded], axis=0)
            upper = np.max([each.upper for each in heeded], axis=0)
            notes.append(note("cautious_bound", least=_HEEDED))
        kind = "credible" if row.interval in ("exact", "conditional") else row.interval
        return Row(row.estimate, lower, upper, kind, tuple(notes))

    def _on_priors(self) -> list[str]:
        notes = []
        if self.setting.informed:
            kept = [each.prior_weight() for each in self._posteriors]
            if kept[0] is not None:
                self.variables["prior_weight"] = weight = float(self._weights @ floats(kept))
                notes.append(note("prior_weight", name="prior", weight=weight))
            if isinstance(self._outcome, str):
                return [*notes, note("rests_on_prior")]
            best = int(self._weights.argmax())
            notes += conflicts(self.fits[best], self.members[best][1])
        elif not self.averaged and self.data.sample.stopped == "time" and self.data.n_censored:
            notes.append(note("reference_by_clock"))
        return notes

    def _checks(self, row: Row) -> tuple[str, ...]:
        """The row's notes, with those on the fit, the common shape and any rival family."""
        if isinstance(self._outcome, str):
            return row.notes
        fit = self.fits[int(self._weights.argmax())]
        notes = [*row.notes, *fit.notes]
        if self.request.cautions:
            variables, said = shape_findings(fit)
            self.variables |= variables
            notes += said + ([] if self.averaged else self._rival(fit, row))
        return tuple(notes)

    def _rival(self, own: Fit, row: Row) -> list[str]:
        if isinstance(self.request.target, Power) or self.data.exponential_only or own.notes:
            return []
        found = []
        for family in (each for each in averaged().members if each != self.request.family):
            try:
                found.append(Fit.of(self.data, family))
            except NoEstimateError:
                continue
        least = own.log_likelihood - len(self.request.family.free) + 1 - _AS_WELL
        target, contrasts = self.cells.asked
        for fit in sorted(found, key=lambda fit: -fit.log_likelihood):
            value = self.cells.spread(target.of([fit.model.law(fit.point, contrasts)]))
            outside = np.flatnonzero((value < row.lower) | (value > row.upper))
            if fit.log_likelihood >= least and outside.size:
                name, cell = fit.model.form.family.name, int(outside[0])
                label = self.cells.label(cell)
                return [note("rival_family", name=name, label=label, value=value.flat[cell])]
        return []

    @with_limits
    def p_value(self) -> Array:
        """The p-value of the guess. Without a test it is NaN, so that a Bayes row can stand."""
        guess = floats(self.request.guess)
        try:
            found = self._tested.p_value(self.cells.gathered(guess))
        except NoEstimateError as error:
            self.notes.append(note("no_p_value", error=error))
            return np.full(self.request.shape, np.nan)
        self.notes += self._tested.notes
        p_values = floats(np.broadcast_to(guess == 1, self.request.shape)).ravel()
        p_values[self.cells.live] = found
        return p_values.reshape(self.request.shape)

    def trial(self, base: str, row: Row) -> Trial:
        if self.test == "none":
            raise NoEstimateError("without a maximum-likelihood fit, the guess cannot be tested.")
        return super().trial(base, row)


def _median(procedure: Procedure) -> Array:
    count = procedure.question.count
    return procedure.values_at(np.zeros(count), np.arange(count))

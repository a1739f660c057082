"""The groups of options that several commands share, and what each builds."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np
from scipy import special, stats

from bayespt import arguments, families, targets
from bayespt.analyses.elicitation import elicit
from bayespt.cli import values
from bayespt.cli.command import option
from bayespt.errors import DataError
from bayespt.files.reading import SCHEMES, Reading, read_with_notes
from bayespt.notes import sentence
from bayespt.priors import Beta, InvertedGamma, robust
from bayespt.samples.modes import ALL
from bayespt.targets.series import Series

Text: TypeAlias = str | None
Range: TypeAlias = tuple[float, float] | None
_SHAPE_MASS = 0.9


def _usual(family: Any) -> Any:
    """The family, or that of the failure modes that have none of their own."""
    return family[ALL] if isinstance(family, dict) else family


def _column(holds: str) -> Any:
    return option(f"The column of {holds}.", metavar="COLUMN")


@dataclass(frozen=True)
class Input:
    """How to read the file."""

    scheme: Annotated[
        Text, option(f"What a file cannot say: {', '.join(SCHEMES)}.", metavar="NAME")
    ] = None
    failed: Annotated[Text, option("The status that means failed, such as 1.", metavar="VALUE")] = (
        None
    )
    time: Annotated[Text, _column("times, by name or by position from 1")] = None
    status: Annotated[Text, _column("failed or censored flags")] = None
    count: Annotated[Text, _column("how many units a row stands for")] = None
    unit: Annotated[Text, _column("unit names, which makes a fleet")] = None
    entry: Annotated[Text, _column("ages at which observation began")] = None
    lower: Annotated[Text, _column("the last inspection passed")] = None
    upper: Annotated[Text, _column("the inspection that found the failure")] = None
    failures: Annotated[Text, _column("failure counts, beside exposure")] = None
    exposure: Annotated[Text, _column("total running times")] = None
    suspensions: Annotated[Text, _column("times of units still working, beside failure times")] = (
        None
    )
    removed: Annotated[Text, _column("units removed at each failure")] = None
    start: Annotated[Text, _column("start dates")] = None
    end: Annotated[Text, _column("end dates")] = None
    last_seen: Annotated[Text, _column("the date or age at which a unit was last seen")] = None
    since: Annotated[Text, option("When observation began, if no row says.", metavar="DATE")] = None
    as_of: Annotated[Text, option("When a register or log was up to date.", metavar="DATE")] = None
    tested: Annotated[Text, _column("how many units the failures are counted among")] = None
    demands: Annotated[Text, _column("demands, beside failure counts")] = None
    shipped: Annotated[Text, _column("units shipped, in a warranty chart")] = None
    truncation: Annotated[Text, _column("ages after which a failure would go unseen")] = None
    mode: Annotated[Text, _column("failure modes, to estimate each apart")] = None
    covariates: Annotated[
        Text, option("Let life depend on other columns: 'arrhenius(celsius)'.", metavar="FORMULA")
    ] = None
    n: Annotated[int | None, option("Units on a Type II test.", "--n", metavar="N")] = None
    skipped: Annotated[int, option("First failures that went unseen.", metavar="N")] = 0
    strength: Annotated[Text, option("The unit or column of the strengths.", metavar="NAME")] = None
    stress: Annotated[Text, option("The unit or column of the stresses.", metavar="NAME")] = None
    pool: Annotated[bool, option("Treat all units as one sample.", "--pool")] = False
    select: Annotated[Text, option("Analyse this unit alone.", metavar="UNIT")] = None
    sheet: Annotated[Text, option("The sheet of a workbook.", metavar="NAME")] = None
    header: Annotated[int | None, option("The line of the header; 0 for none.", metavar="LINE")] = (
        None
    )
    delimiter: Annotated[Text, option("comma, semicolon, tab or space.", metavar="NAME")] = None
    decimal: Annotated[Text, option("The decimal mark: . or ,", metavar="MARK")] = None
    encoding: Annotated[Text, option("The text encoding, such as cp1252.", metavar="NAME")] = None
    date_order: Annotated[Text, option("dmy, mdy or ymd.", metavar="ORDER")] = None

    def read(self, file: str) -> Reading:
        return read_with_notes(file, **asdict(self))


@dataclass(frozen=True)
class FamilyChoice:
    """The family of lifetimes."""

    family: Annotated[
        Text,
        option(f"auto for an average, or one of {', '.join(families.FAMILIES)}.", metavar="NAME"),
    ] = None
    known: Annotated[
        list[str] | None,
        option(
            "A known parameter, such as shape=2, or wear.shape=2 for one failure mode. The rest "
            "are fitted.",
            "--set",
            metavar="NAME=VALUE",
        ),
    ] = None

    def build(self) -> Any:
        """The family or the average. With none named, the exponential."""
        known = values.pairs("--set", self.known)
        if (average := families.as_averaged(self.family)) is None:
            if any("." in name for name in known):
                return self._by_mode(known)
            return families.family("exponential" if self.family is None else self.family, **known)
        if known:
            raise DataError(
                "--set needs one family. Name it, as in --family weibull --set shape=2."
            )
        return average

    def _by_mode(self, known: dict[str, float]) -> dict[str, Any]:
        own: dict[str, dict[str, float]] = {ALL: {}}
        for key, value in known.items():
            mode, _, name = key.rpartition(".")
            own.setdefault(mode or ALL, {})[name] = value
        family = self.family or "weibull"
        return {mode: families.family(family, **own[ALL] | given) for mode, given in own.items()}

    def named(self) -> Any:
        """The same, or None if the choice was left open."""
        return None if self.family is None and not self.known else self.build()


@dataclass(frozen=True)
class Wanted:
    """What to estimate."""

    reliability: Annotated[
        Text, option("Estimate the chance of surviving to T. Several: 500,1000.", metavar="T")
    ] = None
    b_life: Annotated[
        Text, option("Estimate the age by which this percentage has failed.", metavar="PERCENT")
    ] = None
    mean: Annotated[bool, option("Estimate the mean life.", "--mean")] = False
    rate: Annotated[bool, option("Estimate the constant failure rate.", "--rate")] = False
    hazard: Annotated[Text, option("Estimate the failure rate at age T.", metavar="T")] = None
    mtbf: Annotated[
        Text, option("For repairs, the MTBF at age T. The default is the end.", metavar="T")
    ] = None
    power: Annotated[Text, option("Estimate θ^P.", metavar="P")] = None

    def build(self, family: Any) -> targets.Target | None:
        chosen = {
            f"--{name.replace('_', '-')}": v
            for name, v in asdict(self).items()
            if v not in (None, False)
        }
        if len(chosen) > 1:
            raise DataError(f"Choose one target, not {' and '.join(chosen)}.")
        family = _usual(family)
        if self.rate and family is not None and family.name != "exponential":
            raise DataError(
                f"With --family {family.name} the failure rate changes with age. Use --hazard T."
            )
        if self.rate or self.mean:
            return targets.Power(-1) if self.rate else targets.Mean()
        if not chosen:
            return None
        ((name, text),) = chosen.items()
        given = values.numbers(name, text)
        if self.b_life is not None:
            meaning = "a percentage between 0 and 100"
            return targets.Quantile(
                arguments.require(name, given, lambda x: (x > 0) & (x < 100), meaning) / 100
            )
        if self.power is not None:
            return targets.Power(arguments.nonzero(name, given))
        if self.mtbf is not None:
            return targets.MTBF(arguments.positive(name, given))
        kind = targets.Hazard if self.reliability is None else targets.Reliability
        return kind(arguments.positive(name, given))


@dataclass(frozen=True)
class Bounds:
    """The intervals."""

    level: Annotated[float, option("The level of the intervals.", metavar="P")] = 0.95
    side: Annotated[
        str, option("both, or lower or upper for a one-sided bound.", metavar="SIDE")
    ] = "both"


@dataclass(frozen=True)
class ShapeBelief:
    """The prior on a free parameter."""

    shape_range: Annotated[
        Range,
        option(
            "A range that is 90% sure to hold it. With no family, the Weibull shape.",
            metavar="LOW HIGH",
        ),
    ] = None

    def build(self, family: Any) -> dict[str, Any] | None:
        """The lognormal prior with those quantiles."""
        if self.shape_range is None:
            return None
        family = _usual(family)
        free = ("shape",) if families.as_averaged(family) else family.free
        if len(free) != 1 and "shape" not in free:
            raise DataError(
                f"--shape-range needs one free parameter, and {family} has {len(free)}."
            )
        low, high = np.log(arguments.positive("--shape-range", self.shape_range))
        if low >= high:
            raise DataError(
                "--shape-range takes the lower end first. For a known value, use --set."
            )
        spread = (high - low) / (2 * special.ndtri((1 + _SHAPE_MASS) / 2))
        return {
            "shape" if "shape" in free else free[0]: stats.lognorm(
                spread, scale=np.exp((low + high) / 2)
            )
        }


@dataclass(frozen=True)
class Belief:
    """The prior on θ."""

    prior: Annotated[
        Text,
        option(
            "An inverted-gamma prior: mu=2,nu=4, and optionally at=TIME. For demands a beta: "
            "a=1,b=99. Or reference, for none.",
            metavar="SETTINGS",
        ),
    ] = None
    prior_range: Annotated[
        Range, option("A prior under which the target lies in this range.", metavar="LOW HIGH")
    ] = None
    prior_mass: Annotated[float, option("How sure that range is.", metavar="P")] = 0.9

    robust: Annotated[
        bool, option("Let that prior give way if the data contradict it.", "--robust")
    ] = False

    def build(self, target: targets.Target, family: Any, shape_priors: Any) -> Any:
        prior = self._stated(target, family, shape_priors)
        if self.robust and (prior is None or isinstance(prior, str)):
            raise DataError(
                "--robust goes with a prior. Give --prior mu=...,nu=... or --prior-range."
            )
        return robust(prior) if self.robust else prior

    def _stated(self, target: targets.Target, family: Any, shape_priors: Any) -> Any:
        if self.prior is not None and self.prior_range is not None:
            raise DataError("Give --prior or --prior-range, not both.")
        if self.prior_range is not None:
            if isinstance(target, Series) or isinstance(family, dict):
                raise DataError(sentence("modes_prior_range"))
            return elicit(
                target,
                *self.prior_range,
                mass=self.prior_mass,
                family=family,
                shape_priors=shape_priors,
            )
        if self.prior is None or self.prior.strip().lower() == "reference":
            return self.prior and "reference"
        settings = values.pairs("--prior", [self.prior])
        if set(settings) == {"a", "b"}:
            return Beta(**settings)
        if not {"mu", "nu"} <= set(settings) <= {"mu", "nu", "at"}:
            raise DataError(
                "--prior takes mu and nu, and optionally at, as in --prior mu=2,nu=4. For demands "
                "it takes a and b."
            )
        return InvertedGamma(**settings)

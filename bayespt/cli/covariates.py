"""The options that ask about a regression."""

from dataclasses import dataclass
from typing import Annotated, Any

from bayespt.cli import values
from bayespt.cli.command import option
from bayespt.errors import DataError
from bayespt.inference.regression.conditions import tested_values
from bayespt.notes import sentence
from bayespt.samples.regression import Regression
from bayespt.targets import Target
from bayespt.targets.comparisons import Coefficient, LifeRatio


@dataclass(frozen=True)
class Covariates:
    """What to ask, with --covariates."""

    at: Annotated[
        list[str] | None,
        option(
            "The condition of use, such as celsius=10. Several: celsius=10,25.",
            metavar="NAME=VALUE",
        ),
    ] = None
    against: Annotated[
        list[str] | None,
        option("Estimate the life at --at over the life here.", metavar="NAME=VALUE"),
    ] = None
    coefficient: Annotated[
        str | None, option("Estimate the coefficient of this term.", metavar="TERM")
    ] = None
    coefficient_range: Annotated[
        list[str] | None,
        option("A range that is 90% sure to hold one: celsius=0.6,0.8.", metavar="TERM=LOW,HIGH"),
    ] = None

    def build(self, data: Any, target: Target | None) -> tuple[Target | None, dict[str, Any]]:
        """The target, and the keywords of `estimate`."""
        given = [f"--{name.replace('_', '-')}" for name, v in vars(self).items() if v is not None]
        if not isinstance(data, Regression):
            if given:
                raise DataError(sentence("needs_regression", what=given[0]))
            return target, {}
        if sum(each is not None for each in (target, self.against, self.coefficient)) > 1:
            raise DataError("Choose one target: --against and --coefficient are each one.")
        if self.against is not None:
            target = LifeRatio(_conditions("--against", self.against, data))
        elif self.coefficient is not None:
            target = Coefficient(self.coefficient)
        ranges = {
            name: tuple(values.one_number("--coefficient-range", end) for end in text.split(","))
            for name, text in _named("--coefficient-range", self.coefficient_range).items()
        }
        at = _conditions("--at", self.at, data)
        return target, {"at": at or None, "coefficient_priors": ranges or None}


def _named(flag: str, given: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in given or ():
        name, _, text = (part.strip() for part in word.rpartition("="))
        if not name or "=" in name.partition("(")[0]:
            raise DataError(
                f"{flag} takes one NAME=VALUE, not {word!r}. Repeat it for another name."
            )
        found[name] = f"{found[name]},{text}" if name in found else text
    return found


def _conditions(flag: str, given: list[str] | None, data: Regression) -> dict[str, Any]:
    found: dict[str, Any] = _named(flag, given)
    for name, text in found.items():
        if name not in data.covariates:
            continue  # `estimate` lists those that there are
        if (tested := tested_values(data, name)).dtype.kind == "f":
            found[name] = values.numbers(flag, text)
        elif "," in text and text not in tested:
            found[name] = values.words([text])
    return found

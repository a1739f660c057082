"""What is said about each kind of data. To add a kind, add one file to this folder.

It holds a subclass of `base.Kind`, or of `lifetimes.Lifetimes` if the data have one lifetime law,
and nothing has to list it. The subclass names the data that it `holds`, and overrides what differs:

    class Demanded(Kind):
        holds = Demands
        design = "Demands, each of which either failed or did not"
        units = ""

        @classmethod
        def default_target(cls, data):
            return FailureProbability()

        def subject(self, target):
            return "the probability of failing on demand"

Where the class does not settle it, as for a fleet of demands, derive from that class's kind and
override `suits`. `fleets` is an example with its own answer, table and sections. The terminal loads
every file here and must not wait for matplotlib, so import `sections` and `plots` inside the
methods that draw.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bayespt.report.kinds.base import Kind


@cache
def _base() -> type["Kind"]:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    kind: type[Kind] = import_module(f"{__name__}.base").Kind
    return kind


def kind_of(data: Any) -> type["Kind"]:
    """Of the kinds that suit the data, that of the most special class, then the most derived."""
    kinds = [_base()]
    for kind in kinds:
        kinds += kind.__subclasses__()
    stated = (kind for kind in kinds if {"holds", "suits"} & set(vars(kind)) and kind.suits(data))
    return max(stated, key=lambda kind: (len(kind.holds.__mro__), len(kind.__mro__)))

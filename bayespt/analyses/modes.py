"""Results along the dimension `mode`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bayespt.notes import as_note
from bayespt.samples import Modes


def by_mode(
    data: Modes, rows: Sequence[Mapping[str, Any]], *, with_all: bool = False
) -> dict[str, Any]:
    """Each mode's values as variables, NaN where it has none, with its `events` and `share`."""
    rows = [*rows, {}] if with_all else rows
    names = dict.fromkeys(name for row in rows for name in row)
    variables = {name: ("mode", [row.get(name, np.nan) for row in rows]) for name in names}
    events = [sample.n_failed for sample in data.samples.values()] + [data.n_failed] * with_all
    shares = [count / max(data.n_failed, 1) for count in events]
    return variables | {"events": ("mode", events), "share": ("mode", shares)}


def said_of(names: Sequence[str], notes: Sequence[Sequence[str]]) -> list[str]:
    """The notes of each mode, under its name unless they hold for every one."""
    return [
        each if all(each in others for others in notes) else as_note(each).about(name)
        for name, own in zip(names, notes, strict=True)
        for each in own
    ]

"""What JSON, CSV and NetCDF hold beside their rows, which stay as `estimate` gave them."""

from typing import Any

import xarray as xr

from bayespt.notes import weighing
from bayespt.report import tables
from bayespt.report.findings import ENDS, Findings


def notes(findings: Findings) -> list[str]:
    """All that was said, of whatever weight."""
    return [*map(str, findings.notes), *map(str, findings.beside)]


def _ends(row: xr.Dataset) -> dict[str, Any]:
    return {end: row[end].values for end in ENDS}


def _across(findings: Findings) -> dict[str, Any]:
    result, row = findings.result, findings.row
    parts = (
        [result.sel(family=name) for name in result.family.values]
        if "family" in result.dims
        else []
    )
    shapes = [result.sel(shape=s) for s in result["shape"].values] if "shape" in result.dims else []
    return {
        "target": result.attrs["target"],
        **{str(dim): row[dim].values for dim in row.estimate.dims},
        **_ends(row),
        **({"p_value": row.p_value.values} if "p_value" in row else {}),
        **({"prior_weight": row.prior_weight.values} if "prior_weight" in row else {}),
        "families": [
            {"family": part.family.item(), "weight": part["weight"].item()}
            | {end: part[f"family_{end}"].values for end in ENDS}
            for part in parts
        ],
        "shapes": [
            {"shape": part["shape"].item()} | {e: part[f"shape_{e}"].values for e in ENDS[1:]}
            for part in shapes
        ],
    }


def keys(findings: Findings) -> dict[str, Any]:
    """The further keys of JSON. One that does not apply is left out."""
    cautions = weighing(findings.beside, "caution")
    found: dict[str, Any] = {"cautions": [{"code": each.code, "text": each} for each in cautions]}
    if findings.averaged:
        found["across_families"] = _across(findings)
    if findings.overview:
        cells = tables.outlook(findings)
        found["overview"] = [{"target": target.label, **_ends(row)} for target, row, _ in cells]
    if (reference := findings.reference) is not None:
        found["reference"] = {
            "target": reference.attrs["target"],
            "mean": reference.estimate.reindex(estimator=["bayes"]).values[0],
            **_ends(reference.sel(estimator="median")),
        }
    if (fitted := findings.fitted) is not None:
        found["parameter_intervals"] = {"family": fitted.attrs["family"]} | tables.intervals(fitted)
    return found


def dataset(findings: Findings) -> xr.Dataset:
    """The saved rows, with the rest as variables that add no dimension, and so no row."""
    added: dict[str, Any] = {}

    def add(prefix: str, row: xr.Dataset) -> None:
        row = row.reset_coords(drop=True)
        added.update({f"{prefix}_{end}": row[end] for end in ENDS})

    if findings.overview:
        for target, row, _ in tables.outlook(findings):
            add(f"overview_{_word(target.label.removesuffix(' life'))}", row)
    elif findings.reference is not None:
        add("reference", findings.reference.sel(estimator="median"))
    described = {} if findings.origin.source is None else {"source": findings.origin.source}
    if findings.averaged and findings.plain is not None:
        lines = tables.by_family(findings.result, findings.row)
        add("across_families", findings.row)
        for name in lines.family.values[int("family" in findings.result.dims) :]:
            add(prefix := _word(name), line := lines.sel(family=name))
            added |= (
                {f"{prefix}_weight": float(line["weight"])}
                if "family" in findings.result.dims
                else {}
            )
        described["across_families_target"] = findings.result.attrs["target"]
    if findings.fitted is not None:
        family = f"{findings.families[0].name}_" * findings.averaged
        for name, ends in tables.intervals(findings.fitted).items():
            added |= {f"{family}{name}_{end}": value for end, value in ends.items()}
    result = findings.saved.result
    new = {name: values for name, values in added.items() if name not in result}
    return result.assign(new).assign_attrs(notes=notes(findings), **described)


def _word(label: str) -> str:
    """A label as part of a column's name.

    >>> _word("R(2.5)"), _word("shape 1 (constant rate)")
    ('R2.5', 'shape_1')
    """
    return label.partition(" (")[0].translate(str.maketrans(" ", "_", "()"))

"""Results as one strict JSON object. The keys are a promise: add to them, never rename."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from bayespt.report import saved, sentences
from bayespt.report.findings import Findings
from bayespt.samples import Data, unit_axis

_ON_EVERY_ROW = (
    "events",
    "total",
    "guess",
    "p_value",
    "prior_failures",
    "prior_p_value",
    "prior_weight",
)


def _strict(value: Any) -> Any:
    """Plain Python values, with null for the numbers that JSON cannot write."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def dumps(document: dict[str, Any]) -> str:
    return json.dumps(_strict(document), allow_nan=False, indent=2)


def what_was_read(data: Data, source: str | None) -> dict[str, Any]:
    return {
        "failures": data.n_failed,
        "censored": data.n_censored,
        "units": len(unit_axis(data).get("unit", ())) or None,
        "scheme": data.scheme,
        "description": data.describe(),
        "source": source,
    }


def _rows(result: xr.Dataset) -> list[dict[str, Any]]:
    """One object for each cell, with every variable that has a value there."""
    dims = list(max(result.data_vars.values(), key=lambda values: values.ndim).dims)
    if not dims:
        return [{str(name): values.item() for name, values in result.items()}]
    rows: list[dict[str, Any]] = result.to_dataframe(dims).reset_index().to_dict("records")
    return rows


def _settings(result: xr.Dataset) -> dict[str, Any]:
    return {name: value for name, value in result.attrs.items() if name not in ("data", "scheme")}


def of_findings(findings: Findings, summary: Any = None) -> str:
    """What `bayespt analyze --json` prints."""
    result = findings.saved.result
    rows = result.drop_dims(["family", "shape"], errors="ignore")
    columns = [name for name, values in rows.items() if values.dims or name in _ON_EVERY_ROW]
    return dumps(
        {
            "data": what_was_read(findings.data, findings.origin.source),
            "answer": " ".join(sentences.answer(findings)),
            "parameters": findings.saved.parameters,
            "estimates": _rows(rows[columns]),
            "posterior": None if summary is None else summary.to_dict("index"),
            **_settings(result),
            "notes": saved.notes(findings),
            **saved.keys(findings),
        }
    )


def of_grid(result: xr.Dataset, **first: Any) -> dict[str, Any]:
    """A grid as `cells`, with its single numbers in `summary`."""
    single = [name for name, values in result.items() if not values.dims]
    spread = result.drop_vars(single)
    return {
        **first,
        "summary": {name: result[name].item() for name in single},
        "cells": _rows(spread if spread.data_vars else result),
        **_settings(result),
    }

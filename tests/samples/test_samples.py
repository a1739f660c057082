"""Samples are checked on construction, and errors name the row and the remedy."""

import pickle

import numpy as np
import pandas as pd
import pytest

import bayespt as bp
from tests.cases import SAMPLES

NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bp.Complete([1, -2]), "Row 2: -2.0 in times is negative"),
        (lambda: bp.Complete([1, 2, NAN]), "Row 3: times is missing"),
        (lambda: bp.Complete([1, None]), "Row 2"),
        (lambda: bp.Complete(pd.Series([1, pd.NA], dtype="Int64")), "Row 2"),
        (lambda: bp.Complete(np.ma.array([1, 2], mask=[0, 1])), "Row 2: times is masked"),
        (lambda: bp.Complete([INF]), "Row 1: times is infinite.*Censored"),
        (lambda: bp.Complete([1, "x"]), "Row 2: 'x'"),
        (lambda: bp.Complete([]), "no rows"),
        (lambda: bp.Complete(5), "not a single value"),
        (lambda: bp.Complete([[1, 2], [3, 4]]), "shape"),
        (lambda: bp.Complete(pd.to_timedelta([1, 2], "h")), "plain numbers"),
        (lambda: bp.Censored([1, 2], [True]), "1 rows, but the other columns have 2"),
        (lambda: bp.Censored([1, 2], [1, 2]), "Row 2: failed is 2. Give True"),
        (lambda: bp.Censored([1, 2], ["F", "S"]), "Row 1: 'F'.*Give True"),
        (lambda: bp.Censored([1, 2], [1, 0], counts=[1, 0.5]), "Row 2: 0.5 in counts"),
        (lambda: bp.Censored([1, 2], [1, 0], counts=[0, 0]), "no units"),
        (lambda: bp.Censored([1, 2], [1, 0], entry=[0, 3]), "Row 2: the entry"),
        (lambda: bp.TypeII([1, 2, 3], n=2), "n is 2, but there are 3"),
        (lambda: bp.TypeII([1], n=2.5), "n must be a whole"),
        (lambda: bp.Progressive([2, 1], [0, 1]), "Row 2.*in order"),
        (lambda: bp.Records([2, 5, 5, 14]), "Row 3: 5.0 does not exceed.*from_series"),
        (lambda: bp.Records([2, 9, 5]), r"Row 3: 5.0 does not exceed the record before it \(9.0\)"),
        (lambda: bp.Records([2, 5], kind="lower"), "Row 2.*fall below"),
        (lambda: bp.Records([2], kind="uper"), "Did you mean 'upper'"),
        (lambda: bp.Intervals([1, 5], [2, 4]), "Row 2: the upper end"),
        (lambda: bp.Exposure(-1, 5), "failures must be"),
        (lambda: bp.Exposure(0, 5, stopped="failure"), "no failures"),
        (lambda: bp.Pooled([]), "no samples"),
        (lambda: bp.Pooled([[1, 2]]), "Part 1 of Pooled must be a sample"),
        (lambda: bp.Fleet({"a": [1]}), "Unit 'a' must be a sample"),
        (lambda: bp.Fleet.from_counts([1, 2], [3, 0]), "Row 2: the exposure is 0"),
        (lambda: bp.Fleet.from_counts([1, 2], [3, 4], ["a", "a"]), "Row 2.*twice"),
        (lambda: bp.family("weibul"), "Did you mean 'weibull'"),
        (lambda: bp.family("weibull", beta=2), "Its parameters are: shape"),
        (lambda: bp.family("weibull", shape=0), "shape must be a positive"),
        (lambda: bp.family(np.exp), "must be 0 where lifetimes begin"),
        (lambda: bp.family(np.sin), "increasing"),
        (lambda: bp.exponentiated("normal"), "frozen continuous"),
        (lambda: bp.Quantile(10), "q must be between 0 and 1"),
        (lambda: bp.Reliability([1, -1]), "t must be a positive"),
    ],
)
def test_bad_input_is_refused_with_its_place(build, message):
    with pytest.raises(bp.DataError, match=message):
        build()


def test_from_series_skips_ties():
    assert bp.Records.from_series([2, 5, 5, 1, 14]) == bp.Records([2, 5, 14])
    assert bp.Records.from_series([9, 9, 12, 4], "lower") == bp.Records([9, 4], "lower")


def test_a_sample_cannot_change_and_does_not_freeze_its_source():
    source = np.array([1.0, 2.0])
    sample = bp.Complete(source)
    source[0] = 9
    assert sample.times[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        sample.times[0] = 5
    with pytest.raises(AttributeError):
        sample.times = source


@pytest.mark.parametrize(
    "sample", [*SAMPLES.values(), bp.datasets.pumps(), bp.datasets.carbon_fibres()], ids=repr
)
def test_samples_survive_pickling(sample):
    assert pickle.loads(pickle.dumps(sample)) == sample


def test_the_bundled_tables_carry_their_credit():
    assert bp.datasets.insulating_fluid_records().values.tolist() == [
        0.96,
        4.15,
        8.01,
        31.75,
        33.91,
        36.71,
        72.89,
    ]
    assert bp.datasets.insulating_fluid_progressive().describe() == "8 failed, 11 still working"
    assert bp.datasets.pumps().n_failed == 75
    assert bp.datasets.table("carbon_fibres").attrs["credit"] == "Bader and Priest (1982)"

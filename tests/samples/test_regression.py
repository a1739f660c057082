"""What a Regression makes of its covariates, and what it refuses."""

import pickle

import numpy as np
import pandas as pd
import pytest

import bayespt as bp

LIVES = bp.Censored([310, 520, 1400, 2000], [1, 1, 1, 0])
FRAME = {"c": [120, 100, 90, 90], "design": ["old", "new", "old", "new"], "unused": [None] * 4}


def test_terms_follow_their_definitions_and_the_first_category_is_the_base():
    data = bp.Regression(LIVES, pd.DataFrame(FRAME, index=[7, 5, 3, 1]), "arrhenius(c) + design")
    assert data.names == ("Intercept", "arrhenius(c)", "design[new]")
    expected = [[1, 11604.518 / (c + 273.15), i % 2] for i, c in enumerate(FRAME["c"])]
    np.testing.assert_allclose(data.matrix, expected)
    assert pickle.loads(pickle.dumps(data)) == data


def test_a_pool_takes_a_row_for_each_part():
    pool = bp.Pooled([bp.TypeII([1, 2], n=5), bp.TypeII([3, 4, 5], n=5)])
    assert bp.Regression(pool, {"v": [9, 4]}, "v").matrix[:, 1].tolist() == [9, 9, 4, 4, 4]


def test_text_in_the_data_is_never_run():
    frame = {"design": ["{1/0}", "`+log(", "{1/0}", "`+log("], "{1/0}": [1, 2, 3, 4]}
    assert bp.Regression(LIVES, frame, "design").names[1] == "design[`+log(]"


@pytest.mark.parametrize(
    ("changed", "formula", "cause"),
    [
        ({}, "log(volts)", "'volts', which is not among the columns: c, design"),
        ({}, "c + I(2 * c + 1)", r"collinear.*follows from c"),
        ({"c": [1, 2, np.nan, 4]}, "c", "Row 3: c is missing"),
        ({"design": ["a", None, "b", "a"]}, "design", "Row 2: design is missing"),
        ({"c": [1, 2, "n/a", 4]}, "c", "Row 3: 'n/a' in c is not a number"),
        ({"c": [1, 0, 3, 4]}, "log(c)", r"Row 2: log\(c\) is not a finite"),
        ({"c": [1, 2, 3]}, "c", "3 rows, but the sample has 4"),
        ({}, "time ~ c", "right-hand side"),
        ({}, "c - 1", "intercept"),
        ({}, "c +", "cannot be used"),
        ({}, "eyring(c)", "eyring"),
        ({}, "log(design)", "cannot be used"),
    ],
)
def test_refusals_name_the_cause(changed, formula, cause):
    with pytest.raises(bp.DataError, match=cause):
        bp.Regression(LIVES, FRAME | changed, formula)


def test_rows_that_depend_on_each_other_share_their_covariates():
    with pytest.raises(bp.DataError, match="TypeII sample depend"):
        bp.Regression(bp.TypeII([1, 2, 3, 4], n=9), FRAME, "c")


def test_a_term_keeps_its_meaning_at_another_condition():
    times, c = np.array([310, 520, 1400, 2000]), FRAME["c"]

    def median(formula):
        data = bp.Regression(bp.Complete(times), FRAME, formula)
        return bp.estimate(data, "lognormal", bp.Quantile(0.5), at={"c": 40}).estimate.item()

    wanted = np.exp(np.polyval(np.polyfit(c, np.log(times), 1), 40))
    assert median("center(c)") == pytest.approx(wanted)
    with pytest.raises(bp.DataError, match="whole column"):
        median("I(c - c.mean())")


@pytest.mark.parametrize("analysis", [bp.remaining_life, bp.goodness_of_fit])
def test_analyses_of_one_sample_say_that_they_take_no_covariates(analysis):
    with pytest.raises(bp.DataError, match="units of one condition"):
        analysis(bp.Regression(LIVES, FRAME, "c"))

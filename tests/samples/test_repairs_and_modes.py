"""Repair histories and failure modes, as data."""

import numpy as np
import pandas as pd
import pytest

import bayespt as bp
from bayespt.families import Law
from bayespt.samples import Modes, Repairs

AGES = np.array([100.0, 400, 400, 700, 950])


@pytest.mark.parametrize("end", [None, 1200])
def test_the_power_law_has_its_closed_form(end):
    last = end or AGES[-1]
    shape = AGES.size / np.log(last / AGES).sum()
    found = bp.fit(Repairs(AGES, end), "weibull")
    assert [found["shape"], found["scale"]] == pytest.approx([shape, last / 5 ** (1 / shape)])


def test_a_system_with_no_repairs_counts_in_a_pool():
    pool = bp.Pooled([Repairs([100, 400, 700], 800), Repairs([300, 600], 800), Repairs([], 800)])
    found = bp.fit(pool, "weibull")
    assert [found["shape"], found["scale"]] == pytest.approx([1.197711, 522.231], rel=1e-6)
    assert pool.describe() == "3 systems pooled: 5 repairs in a total time of 2,400"


def test_new_histories_are_a_poisson_process():
    law = Law(bp.family("weibull", shape=2), np.log(25))
    terms = Repairs([1], end=10).replicate(law, np.random.default_rng(0), 4000)
    for age, expected in ((5, 1), (10, 4)):
        counts = np.sum(terms.exact * (terms.time <= age), axis=1)
        assert [counts.mean(), counts.var()] == pytest.approx([expected] * 2, rel=0.1)


def test_each_mode_censors_the_others():
    data = Modes([1, 2, 3, 4], pd.Series([2, np.nan, 1, 2]), counts=[1, 5, 1, 2])
    assert data.names == ("1", "2")
    assert data[2] == bp.Censored([1, 2, 3, 4], [1, 0, 0, 1], counts=[1, 5, 1, 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Repairs([5, 3]), "Row 2: .*times between repairs"),
        (lambda: Repairs([5, 9], end=8), "Row 2: .*after the end"),
        (lambda: Repairs([]), "give end"),
        (lambda: Modes([1, 2], ["wear", "Censored"]), "Row 2: .*has the mode None"),
        (lambda: Modes([1, 2], ["wear", "all"]), "all modes together"),
        (lambda: Modes([1, 2], [None, None]), "No row names a mode"),
        (lambda: Modes([1, 2], ["wear"]), "each of the 2 times"),
        (lambda: Modes([1, 2], ["wear", None])["waer"], "wear"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(bp.DataError, match=message):
        make()

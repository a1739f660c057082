"""The validation scripts fail when they should, also in the cases that they excuse."""

import numpy as np
import pytest

from validation import nuts, real_size, released


def test_a_test_that_rejects_everything_fails_although_it_warns(monkeypatch, capsys):
    def rejecting(model, fits, *_):
        return np.zeros(len(fits.status)), True

    monkeypatch.setattr(real_size, "p_values", rejecting)
    assert real_size.main(["--quick", "--only", "gompertz", "--samples", "20"]) == 1
    printed = capsys.readouterr().out
    assert "100.0†" in printed and "MISSED: gompertz, records, 5 failures" in printed


@pytest.mark.parametrize("setting", real_size.FLOORS)
def test_a_lower_floor_needs_its_warning_and_keeps_the_ceiling(setting):
    floor = real_size.FLOORS[setting]
    assert real_size.holds(setting, floor, 10**6, warned=True)
    assert not real_size.holds(setting, floor, 10**6, warned=False)
    assert not any(real_size.holds(setting, size, 1000, True) for size in (0, 0.08, np.nan))


@pytest.mark.parametrize("label", nuts.MOST_DIVERGENCES)
def test_a_case_that_may_diverge_has_bounds(label):
    good = {"divergences": nuts.MOST_DIVERGENCES[label], "ess": 900, "r_hat": 1.0, "z": 1}
    assert nuts.holds(label, **good)
    assert not nuts.holds("any other", **good)
    for bad in ({"divergences": 41}, {"ess": 300}, {"r_hat": 1.02}, {"z": 5}, {"z": np.nan}):
        assert not nuts.holds(label, **good | bad)


def test_without_the_release_only_the_quick_comparison_is_excused(monkeypatch, capsys):
    monkeypatch.setattr(released, "RELEASE", "0" * 40)
    assert [released.main(words) for words in (["--quick"], [])] == [0, 1]
    assert capsys.readouterr().out.count("SKIPPED") == 2

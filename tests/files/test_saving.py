"""Saved results come back as they were, in bayespt and in plain xarray and ArviZ."""

import numpy as np
import pytest
import xarray as xr

import bayespt as bp
from bayespt.files import saving
from bayespt.ppl.compat import arviz, from_groups, to_groups
from bayespt.results import attributes
from bayespt.version import FORMAT_VERSION

TEST = bp.TypeII([10, 20], n=5)
RESULTS = {
    "estimate": lambda: bp.estimate(TEST, target=bp.Reliability([50, 100])),
    "no failures": lambda: bp.estimate(bp.Censored([1000], [False], counts=[10])),
    "fleet": lambda: bp.estimate(bp.Fleet.from_counts([5, 1], [94, 15], ["Süd/1", "=B"])),
    "risk": lambda: bp.risk(bp.Mean(), ["mle", "pretest_mle"], events=[2, 5], ratio=[0.5, 1]),
    "fit": lambda: bp.fit(bp.datasets.insulating_fluid(), "weibull"),
    "empirical_bayes": lambda: bp.empirical_bayes(bp.datasets.pumps()),
    "sensitivity": lambda: bp.sensitivity(
        TEST, "exponential", bp.Mean(), mu=[50, 100], nu=[2, 3], threshold=30
    ),
}


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_results_come_back_identical(make, tmp_path):
    result, path = make(), tmp_path / "result.nc"
    bp.save(result, path)
    xr.testing.assert_identical(loaded := bp.load(path), result)
    assert loaded.attrs == result.attrs
    plain = xr.load_dataset(path)
    xr.testing.assert_equal(plain, result)
    assert plain.attrs["format_version"] == FORMAT_VERSION
    noted = xr.Dataset(attrs={"notes": result.attrs["notes"]})
    noted.to_netcdf(path, engine="h5netcdf")  # xarray's own writer, without the help of bp.save
    assert np.atleast_1d(xr.load_dataset(path).attrs["notes"]).tolist() == result.attrs["notes"]


@pytest.mark.parametrize("notes", [[], ["One θ."], ["One.", "Two."]])
def test_types_survive_and_the_file_is_free_afterwards(notes, tmp_path):
    result = xr.Dataset(
        {"P(a/b)": ("unit", [np.inf, np.nan], {"units": "hours"}), "flag": ("unit", [True, False])},
        {"unit": ["", "Насос"], "kind": "exact"},
        attributes("test", notes, exact=True, limit=np.inf, levels=[0.9], seed=2**100, by={"a": 1}),
    )
    before = result.copy(deep=True)
    bp.save(result, path := tmp_path / "result.nc")
    loaded = bp.load(path)
    bp.save(loaded, path)
    path.unlink()
    for dataset in loaded, result:
        xr.testing.assert_identical(dataset, before)
    assert repr(loaded.attrs) == repr(before.attrs)
    assert loaded["flag"].dtype == bool


def test_a_posterior_comes_back_and_opens_in_arviz(tmp_path):
    dims, coords = ("chain", "draw"), {"chain": [0], "draw": [0, 1]}
    groups = {
        "posterior": xr.Dataset({"theta": (dims, [[1.0, 2.0]])}, coords, attributes("posterior")),
        "sample_stats": xr.Dataset({"diverging": (dims, [[True, False]])}, coords),
    }
    posterior = from_groups(groups)
    bp.save(posterior, path := tmp_path / "posterior.nc")
    loaded = bp.load(path)
    assert type(loaded) is type(posterior)
    assert to_groups(loaded).keys() == groups.keys()
    for name, group in groups.items():
        xr.testing.assert_identical(to_groups(loaded)[name], group)
    assert arviz().from_netcdf(path).posterior["theta"].values.tolist() == [[1, 2]]


def test_a_failed_save_destroys_nothing(tmp_path):
    bp.save(earlier := bp.estimate(TEST), path := tmp_path / "result.nc")
    for unfit in xr.Dataset({"x": ("i", [object(), 1])}), TEST:
        with pytest.raises(bp.DataError):
            bp.save(unfit, path)
    assert list(tmp_path.iterdir()) == [path]
    xr.testing.assert_identical(bp.load(path), earlier)


def test_newer_foreign_damaged_and_absent_files_are_refused(tmp_path):
    bp.save(bp.estimate(TEST).assign_attrs(format_version=FORMAT_VERSION + 1), tmp_path / "newer")
    xr.Dataset({"x": 1}).to_netcdf(tmp_path / "foreign", engine="h5netcdf")
    (tmp_path / "text").write_text("time\n1\n")
    (tmp_path / "cut").write_bytes((tmp_path / "newer").read_bytes()[:2000])
    content = (tmp_path / "newer").read_bytes()
    (tmp_path / "spoilt").write_bytes(content.replace(b"GCOL", b"????"))  # the heap of its text
    causes = {"newer": "Upgrade", "absent": "Check the path", "cut": "damaged", "spoilt": "damaged"}
    for name in (*causes, "foreign", "text"):
        with pytest.raises(bp.DataError, match=causes.get(name, r"not written by bp\.save\. ")):
            bp.load(tmp_path / name)


def test_a_sound_file_that_a_library_fails_on_is_not_blamed(tmp_path, monkeypatch):
    def failing(*_, **__):
        raise AttributeError("'Variable' object has no attribute 'filters'")

    bp.save(bp.estimate(TEST), path := tmp_path / "result.nc")
    monkeypatch.setattr(xr, "load_dataset", failing)
    with pytest.raises(bp.DataError, match=r"no fault in .* h5netcdf \d.*'filters'.* Upgrade"):
        bp.load(path)


@pytest.mark.parametrize("slab", [10**6, 500])
def test_a_lazy_grid_is_computed_before_the_file_is_opened(slab, tmp_path, monkeypatch):
    dask = pytest.importorskip("dask")
    ratio = xr.DataArray(np.geomspace(0.2, 5, 11), dims="ratio")
    lazy, eager = (
        bp.risk(bp.Mean(), ["mle", "pretest_mle"], events=[2, 5], ratio=each)
        for each in (ratio.chunk(2), ratio)
    )
    written = []

    def scheduler(*graph, **options):
        written.append(sum(file.stat().st_size for file in tmp_path.glob(".bayespt*")))
        return dask.get(*graph, **options)

    monkeypatch.setattr(saving, "_SLAB_BYTES", slab)
    with dask.config.set(scheduler=scheduler):
        bp.save(lazy, path := tmp_path / "grid.nc")
    assert not any(written) and (len(written) > 1) == (slab == 500)
    assert lazy.mse.chunks and list(tmp_path.iterdir()) == [path]
    xr.testing.assert_allclose(bp.load(path), eager)

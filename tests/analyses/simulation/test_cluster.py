"""A real cluster of processes on loopback gives the in-process result, bit for bit."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import bayespt as bp

distributed = pytest.importorskip("distributed")

STUDY = {
    "design": [bp.Design.records(4), bp.Design.type2(3, n=10)],
    "family": "weibull",
    "target": bp.Reliability(0.5),
    "parameters": {"shape": 2},
    "replications": 100,
    "seed": 7,
}


def test_a_cluster_repeats_the_result_even_if_it_loses_a_worker():
    here = bp.study(**STUDY)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # The scheduler always serves its health check, here on a free port of loopback.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as background,
    ):
        xr.testing.assert_identical(bp.study(**STUDY, client=client), here)

        while cluster.scheduler.tasks:
            time.sleep(0.005)
        running = background.submit(bp.study, **STUDY, client=client)
        holders = []
        while not holders and not running.done():
            time.sleep(0.005)
            workers = list(cluster.scheduler.workers.values())
            holders = [worker.name for worker in workers if worker.has_what and worker.processing]
        # This worker holds a finished block and is at work on another.
        assert not running.done()
        cluster.sync(cluster.workers[holders[0]].close)
        xr.testing.assert_identical(running.result(timeout=300), here)
        assert len(cluster.scheduler.workers) == 1

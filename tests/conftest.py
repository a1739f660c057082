import os
import sys

import pytest

from bayespt.exact.rules import RULES

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture(autouse=True)
def forget_registered_rules():
    before = dict(RULES)
    yield
    RULES.clear()
    RULES.update(before)

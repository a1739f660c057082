"""Print pip constraints that pin each dependency in pyproject.toml to its lowest version."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    found = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)(?:,<[\d.]+)?", requirement)
    if not found:
        sys.exit(f"Give {requirement!r} a lower bound, as in name>=1.2.")
    print(f"{found[1]}=={found[2]}")

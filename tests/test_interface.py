"""The promise to users: what a release offered, every later one offers too.

`interface.json` holds all that has been released. Additions pass; `python -m tests.test_interface`
records them, and refuses to forget anything.
"""

import inspect
import json
import tempfile
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import bayespt as bp
from bayespt.cli import app
from bayespt.exact.bases import BASES
from bayespt.exact.rules import RULES
from bayespt.families import FAMILIES

PINNED = Path(__file__).with_name("interface.json")
COMMANDS = {
    "analyze": "analyze {folder}/times.csv --guess 20 --prior mu=40,nu=3 --interval pretest",
    "analyze, free shape": "analyze {folder}/times.csv --family weibull --reliability 5,9",
    "analyze, fleet": "analyze {folder}/fleet.csv",
    "sensitivity": "sensitivity {folder}/times.csv --mu 9,90 --nu 2,3 --threshold 12",
    "compare": "compare --events 3 --ratio 1,2",
    "compare, intervals": "compare --events 3 --ratio 1,2 --interval pratt",
    "analyze, no options": "analyze {folder}/times.csv",
    "analyze, regression": "analyze {folder}/loads.csv --covariates load --at load=1",
    "analyze, modes": "analyze {folder}/modes.csv --family weibull",
    "analyze, repairs": "analyze {folder}/times.csv --scheme repairs",
    "analyze, demands": "analyze {folder}/demands.csv",
    "sensitivity, shape": "sensitivity {folder}/times.csv --b-life 10 --shape-range 1 3",
    "forecast": "forecast {folder}/fleet.csv --period 1 --periods 2",
    "plan": "plan --reliability 1 --requirement 0.9",
}
TABLES = {
    "times": "time\n10\n20\n45\n",
    "fleet": "unit,failures,exposure\na,1,9\nb,12,7\n",
    "loads": "time,load\n10,1\n45,1\n20,1\n3,2\n9,2\n",
    "modes": "time,mode\n10,a\n45,b\n20,a\n30,b\n50,\n",
    "demands": "unit,failures,demands\na,1,90\nb,12,70\n",
}


def signature(function):
    """Each argument with its default, and its position if it can be given by one."""
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        place = f"{position}:" if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) else ""
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        yield f"{place}{stars}{p.name}" + ("" if p.default is p.empty else f"={p.default!r}")


def python_names(owner, prefix, names):
    for name in names:
        member, path = getattr(owner, name), f"{prefix}.{name}"
        yield path, list(signature(member)) if has_signature(member) else []
        if inspect.ismodule(member):
            yield from python_names(member, path, member.__all__)
        elif inspect.isclass(member):
            constructors = [
                n for n, m in inspect.getmembers(member, inspect.ismethod) if n[0] != "_"
            ]
            yield from python_names(member, path, constructors)


def has_signature(member):
    return callable(member) and not (inspect.isclass(member) and issubclass(member, Exception))


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
    if isinstance(value, dict):
        return {
            key
            for name, item in value.items()
            for key in {prefix + name} | keys(item, f"{prefix}{name}.")
        }
    return set()


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        for name, text in TABLES.items():
            Path(folder, f"{name}.csv").write_text(text)
        for name, command in COMMANDS.items():
            words = [word.format(folder=folder) for word in command.split()]
            output = CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False).stdout
            yield f"JSON of {name}", sorted(keys(json.loads(output)))


def interface():
    found = dict(python_names(bp, "bp", bp.__all__)) | dict(json_keys())
    for name, command in typer.main.get_command(app).commands.items():
        found[f"bayespt {name}"] = [option for p in command.params for option in p.opts]
    for name, family in FAMILIES.items():
        found[f"family {name}"] = [parameter.name for parameter in family.parameters]
    return found | {"bases": list(BASES), "rules": list(RULES)}


def broken(pinned, now):
    """What is gone, and any new argument that old calls would lack."""
    gone = [name for name in pinned if name not in now]
    for name in pinned.keys() & now.keys():
        gone += [f"{name}: {item}" for item in pinned[name] if item not in now[name]]
        if name.startswith("bp."):
            new = [item for item in now[name] if item not in pinned[name]]
            gone += [f"{name} now requires {item}" for item in new if not set(item) & set("=*")]
    return gone


def test_all_that_was_released_is_still_there():
    assert broken(json.loads(PINNED.read_text(encoding="utf-8")), interface()) == []


@pytest.mark.parametrize(
    "now",
    [{}, {"bp.f": ["0:x"]}, {"bp.f": ["0:x", "level=0.9"]}, {"bp.f": ["0:x", "level=0.95", "y"]}],
)
def test_a_break_is_noticed(now):
    assert broken({"bp.f": ["0:x", "level=0.95"]}, now)


def test_every_public_name_is_in_the_manual():
    page = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    names = [name for name in bp.__all__ + bp.plots.__all__ if name[0] != "_"]
    assert [name for name in names if f"`{name}`" not in page] == []


if __name__ == "__main__":
    current = interface()
    if PINNED.exists() and (
        lost := broken(json.loads(PINNED.read_text(encoding="utf-8")), current)
    ):
        raise SystemExit("\n".join(["These would break users' programs:", *lost]))
    lines = [f"{json.dumps(name)}: {json.dumps(items)}" for name, items in current.items()]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

"""Every sentence is used, and gets exactly the facts that it names."""

import ast
import copy
import pickle
import string
import tomllib
from pathlib import Path

import bayespt as bp
from bayespt import notes

PACKAGE = Path(bp.__file__).parent
NODES = [n for file in PACKAGE.rglob("*.py") for n in ast.walk(ast.parse(file.read_text("utf-8")))]


def test_each_call_supplies_the_facts_of_its_sentence():
    calls = [n for n in NODES if getattr(getattr(n, "func", 0), "id", "") in ("note", "sentence")]
    assert len(calls) > 100
    for call in (c for c in calls if isinstance(c.args[0], ast.Constant)):
        weight, template = notes.catalogue()[code := call.args[0].value]
        named = {field for _, field, _, _ in string.Formatter().parse(template) if field}
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or given == named, code
        assert weight != "error" or call.func.id == "sentence", code


def test_no_code_is_written_twice_or_left_unused():
    tables = [tomllib.loads(file.read_text("utf-8")) for file in PACKAGE.glob("notes/*.toml")]
    codes = [code for table in tables for weight in table.values() for code in weight]
    assert len(codes) == len(set(codes))
    assert set(codes) - {n.value for n in NODES if isinstance(n, ast.Constant)} == set()


def test_a_remedy_suits_its_reader_and_leaves_a_users_text_alone():
    name = "<<a|b>> {guess=}"
    assert notes.sentence("rule_needs_guess", name=name).startswith(f"{name} needs")
    assert "Give guess=," in notes.sentence("rule_needs_guess", name="x")
    with notes.command_line():
        assert "Give --guess," in notes.sentence("rule_needs_guess", name="x")


def test_a_note_keeps_its_code_when_copied_and_is_saved_as_text(tmp_path):
    result = bp.estimate(bp.Complete([100, 200]), prior=bp.InvertedGamma(mu=4, nu=5))
    for other in (copy.deepcopy(result), pickle.loads(pickle.dumps(result))):
        assert [n.weight for n in notes.coded(other.attrs["notes"], "prior_conflict")] == [
            "caution"
        ]
    bp.save(result, tmp_path / "result.nc")
    assert bp.load(tmp_path / "result.nc").attrs["notes"] == result.attrs["notes"]

"""The example scripts run, and print what they promise."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"
SHOWN = {
    "accelerated_test.py": ["Activation energy: 0.", "outside the tested range"],
    "insulating_fluid.py": ["p = 0.679", "3.8962", "closed-form mean: 2.9274"],
    "first_answer.py": ["6.67 times as far", "5 of 19 lasted", "Wrote first-answer.png"],
    "standby_valves.py": ["at most 0.1810", "Beta(a="],
    "failure_modes.py": ["7 failed (seal 3, wear 4)", "gains most without: seal"],
    # By hand: the shape is 8/Σ log(1500/age) = 0.4567, and the MTBF 1500/(8·0.4567).
    "reliability_growth.py": ["Current MTBF: 411 hours", "Wrote growth.png"],
    "warranty_claims.py": ["With the truncation: median life", "to inf"],
    "pumps.py": ["mu = 1.258954, nu = 0.822269", "1.9441"],
    "design_review.py": ["The prior is worth", "Wrote sensitivity.png"],
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    output = capsys.readouterr().out
    assert [text for text in SHOWN[script.name] if text not in output] == []

"""The command as a process of its own: Ctrl-C while it loads, and an output without Greek."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bayespt.cli.spelling import SPELL

ROOT = str(Path(__file__).parent.parent)


def run(words, folder, **environment):
    environment |= {"PYTHONPATH": os.pathsep.join([str(folder), ROOT])}
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True)


def test_symbols_are_spelled_where_the_encoding_lacks_them(tmp_path):
    assert "θ ≤ 2Δ, Süd, Я".encode("cp1252", SPELL) == b"theta <= 2Delta, S\xfcd, \\u042f"
    (tmp_path / "times.csv").write_text("time\n10\n20\n45\n")
    words = ["-m", "bayespt", "analyze", "times.csv", "--power", "1"]
    done = run(words, tmp_path, PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"theta" in done.stdout
    assert b"?" not in done.stdout and b"\\u" not in done.stdout


@pytest.mark.parametrize(
    ("words", "quiet"),
    [(["-m", "bayespt", "demo"], True), (["bayespt", "demo"], True), (["program.py"], False)],
)
def test_ctrl_c_while_loading_is_quiet_in_the_command_alone(words, quiet, tmp_path):
    (tmp_path / "numpy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")
    for script in ("bayespt", "program.py"):
        (tmp_path / script).write_text("from bayespt.cli import main\nmain()\n")
    done = run(words, tmp_path)
    if quiet:
        assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
    else:
        assert done.stderr.strip().endswith(b"KeyboardInterrupt")

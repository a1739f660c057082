"""The HTML report: its content, its safety, and its layout in a real browser."""

import base64
import html
import os
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest

import bayespt as bp
from bayespt.report.formatting import number, printable
from bayespt.report.kinds.base import Kind

HOSTILE = '<script>document.title="run"</script>$\\bad{$'
FLEET = bp.Fleet.from_counts([0, 9, 2], [5, 4, 6], [HOSTILE, "x" * 90, "泵 4号"])
CASES = {
    "guess": (
        (bp.datasets.insulating_fluid_records(), bp.family("weibull", shape=0.7708)),
        {"guess": 3.5, "prior": bp.InvertedGamma(mu=2, nu=4)},
        ["7 upper records", "2.927", "price of the guess", "worth 4 failures", "goodness-of-fit"],
        5,
    ),
    "free shape": (
        (bp.datasets.insulating_fluid_progressive(), "weibull", bp.Reliability(2)),
        {},
        ["8 failed, 11 still working", "between 0.6042 and 0.9157", "0.9743", "neither wear-out"],
        3,
    ),
    "fleet": ((FLEET, "exponential", bp.Power(-1)), {"source": HOSTILE}, [HOSTILE, "new unit"], 2),
    "pair": (
        (bp.datasets.carbon_fibres(), "weibull"),
        {},
        ["0.7715", "the stress exceeds", "fit the strength data"],
        5,
    ),
    "no failures": (
        (bp.Censored([1000], [False], counts=[10]), "exponential", bp.Mean()),
        {"side": "lower"},
        ["Nothing has failed", "at least 3,338"],
        1,
    ),
    "across": (
        (bp.datasets.insulating_fluid_progressive(), "auto", bp.Reliability(20)),
        {},
        ["2.72 times as far", "constant rate", "against the weibull family", "Technical appendix"],
        3,
    ),
}

# Loads each report in frames of a phone's and a desktop's width, and writes down what they hold.
PROBE = """<body><script>
for (const name of NAMES) for (const width of [360, 1200]) {
  const frame = document.createElement("iframe");
  frame.style.width = width + "px";
  frame.src = name + ".html";
  frame.onload = () => {
    const page = frame.contentDocument, root = page.documentElement;
    const drawn = [...page.images].filter(image => image.naturalWidth > 0).length;
    const overflow = root.scrollWidth - root.clientWidth;
    const scripts = page.scripts.length;
    document.body.append(`[${name}: overflow ${overflow} drawn ${drawn} scripts ${scripts}]`);
  };
  document.body.append(frame);
}
</script>"""


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name, (arguments, options, _, _) in CASES.items():
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            bp.write_report(folder / f"{name}.html", *arguments, **options)
    return folder


def test_each_report_holds_the_answer_and_needs_nothing_else(reports):
    for name, (_, _, phrases, images) in CASES.items():
        check_page((reports / f"{name}.html").read_text(encoding="utf-8"), phrases, images)


def test_a_name_that_the_font_lacks_stays_text_for_the_browser(reports):
    page = (reports / "fleet.html").read_text(encoding="utf-8")
    drawing = base64.b64decode(re.findall(r'base64,([^"]*)', page)[0]).decode()
    assert "泵 4号</text>" in drawing
    assert "<script" not in drawing


def test_a_new_kind_of_data_supplies_its_own_words(tmp_path):
    class Cycles(bp.Complete):
        pass

    class Cycled(Kind):
        holds = Cycles
        design = "Cycles to failure"

        @classmethod
        def default_target(cls, data):
            return bp.Mean()

        def subject(self, target):
            return "the mean count of cycles"

    bp.write_report(tmp_path / "report.html", Cycles([10, 30]))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The mean count of cycles is estimated at 20.00" in page
    assert "Cycles to failure" in page


def check_page(page, phrases, images):
    for phrase in [*phrases, f"bayespt {bp.__version__}"]:
        assert phrase in html.unescape(page)
    assert page.count("<img") == images
    assert "<script" not in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]{1,9})', page)
    )


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_the_report_fits_a_phone_and_a_desktop(reports):
    probe = reports / "probe.html"
    probe.write_text(PROBE.replace("NAMES", str(list(CASES))))
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={reports / 'profile'}",
    ]
    dom = subprocess.run(
        [*command, probe.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    for name, (*_, images) in CASES.items():
        assert dom.count(f"[{name}: overflow 0 drawn {images} scripts 0]") == 2, dom[-600:]


def test_a_failed_report_leaves_the_earlier_one(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("earlier")
    with pytest.raises(bp.DataError):
        bp.write_report(path, bp.Complete([1, 2]), level=2)
    assert path.read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((3.896246,), "3.896"),
        ((0.0000123456,), "1.235e-05"),
        ((2.5e14,), "2.500e+14"),
        ((1 - 3e-9, 1), "0.99999999700"),
        ((np.inf,), "inf"),
        ((26296.85, np.inf, 0.5), "26,296.85"),
    ],
)
def test_numbers_keep_the_digits_that_matter(arguments, text):
    assert number(*arguments) == text


def test_control_characters_are_shown_and_not_obeyed():
    assert printable("a\x1b[2Jb θ") == "a\\x1b[2Jb θ"

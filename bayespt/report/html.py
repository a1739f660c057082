"""The report: one self-contained page that works offline and prints well."""

from datetime import date
from os import PathLike
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from bayespt.errors import DataError, NoEstimateError
from bayespt.files.writing import atomic_path
from bayespt.notes import as_note, weighing
from bayespt.report import sentences
from bayespt.report.findings import Findings, Origin
from bayespt.report.first_answer import first_answer
from bayespt.report.formatting import printable
from bayespt.report.kinds.base import Block
from bayespt.report.sections import what_was_read
from bayespt.samples import Data
from bayespt.targets import Target
from bayespt.version import __version__


def write_report(
    path: str | PathLike[str],
    data: Data,
    family: Any = "exponential",
    target: Target | None = None,
    *,
    source: str | None = None,
    **options: Any,
) -> None:
    """Write the HTML report of ``estimate(data, family, target, **options)``.

    With no target, a family other than the exponential gets an overview in place of θ.
    `source` names the data in the title. A failed write leaves any earlier file as it was.
    """
    findings = first_answer(data, family, target, lambda _: options, Origin(source))
    shown = [
        repr(data),
        repr(family),
        repr(target),
        *(f"{k}={v!r}" for k, v in options.items()),
    ]
    write(findings, path, f"bp.write_report(..., {', '.join(shown)})")


def write(findings: Findings, path: str | PathLike[str], command: str) -> None:
    """Render the findings."""
    sections: list[tuple[str, list[Block]]] = []
    for title, section in {"What was read": what_was_read, **findings.kind.sections()}.items():
        blocks: list[Block] = []
        try:
            blocks.extend(section(findings))  # what came before an error stays
        except (DataError, NoEstimateError) as error:
            blocks.append(f"Not shown. {error}")
        if blocks:
            sections.append((title, blocks))
    said = [block for _, blocks in sections for block in blocks if isinstance(block, str)]
    write_page(
        path,
        source=findings.origin.source,
        read=findings.data.describe(),
        answer=map(as_note, sentences.answer(findings)),
        units=findings.kind.units,
        sections=sections,
        notes=[each for each in weighing(findings.notes, "fact") if each not in said],
        details=weighing(findings.notes, "detail"),
        command=command,
    )


def write_page(path: str | PathLike[str], **parts: Any) -> None:
    """Fill in the template, which escapes all text, and write it."""
    environment = Environment(
        loader=PackageLoader("bayespt.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["text"] = printable
    page = environment.get_template("report.html").render(
        **parts, version=__version__, today=date.today().isoformat()
    )
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8")

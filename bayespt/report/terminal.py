"""Writing to the terminal: at most 80 columns, in colour only where there is a terminal."""

from collections.abc import Iterable, Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from bayespt.notes import as_note, weighing
from bayespt.report import sentences, tables
from bayespt.report.findings import Findings
from bayespt.report.formatting import printable

WIDTH = 80
MOST_ROWS = 60
_WIDEST_NAME = 28
_ROW_NAMES = (
    "estimator",
    "family",
    "unit",
    "t",
    "q",
    "p",
    "ratio",
    "events",
    "alpha",
    "mu",
    "prior_mean",
)


class Terminal:
    """All text passes through `Text`, so nothing from a file is read as markup."""

    def __init__(self) -> None:
        self._console = Console(width=WIDTH, highlight=False, emoji=False, markup=False)

    def say(self, text: str = "", style: str = "", bullet: str = "") -> None:
        """A paragraph, wrapped under its bullet if it has one."""
        lines = Text(printable(text), style=style).wrap(self._console, WIDTH - len(bullet))
        for number, line in enumerate(lines):
            line.rstrip()
            self._console.print(Text(" " * len(bullet) if number else bullet) + line)

    def table(self, table: tables.Table) -> None:
        self.say()
        self.say(table.title, "bold")
        for number, columns in enumerate(_parts(table)):
            if number:
                self.say()
            self._columns(table, columns)
        if table.caption:
            self.say(table.caption, "dim")

    def _columns(self, table: tables.Table, columns: list[int]) -> None:
        shown = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for name in (table.header[i] for i in columns):
            shown.add_column(
                Text(printable(name)),
                justify="left" if name in table.words else "right",
                overflow="fold",
                max_width=_WIDEST_NAME,
            )
        for row in table.rows:
            shown.add_row(*(Text(printable(row[i])) for i in columns))
        self._console.print(shown)

    def notes(self, notes: Iterable[str], title: str = "Notes") -> None:
        if notes := list(notes):
            self.say()
            self.say(title, "bold")
        for note in notes:
            self.say(note, bullet="- ")

    def reading(self, source: str | None, data: str, family: str) -> None:
        """What was read comes first, so that a flag read the wrong way round shows at once."""
        self.say(data + (f", from {source}" if source else ""), "bold")
        if family:
            self.say(f"Family: {family}")

    def answer(self, findings: Findings) -> None:
        """The answer in words, with its cautions."""
        self.sentences(sentences.answer(findings))

    def sentences(self, answer: Iterable[str]) -> None:
        """Any answer, in which the cautions stand out."""
        self.say()
        for sentence in answer:
            if as_note(sentence).weight == "caution":
                self.say(sentence, "bold", bullet="! ")
            else:
                self.say(sentence, "cyan")

    def findings(
        self, findings: Findings, more: Iterable[tables.Table] = (), verbose: bool = False
    ) -> None:
        self.reading(findings.origin.source, findings.data.describe(), sentences.family(findings))
        if fitted := sentences.parameters(findings):
            self.say(f"Fitted: {fitted}")
        if prior := sentences.prior(findings):
            self.say(f"Prior: {prior}")
        self.answer(findings)
        for table in [*findings.kind.tables(MOST_ROWS), *tables.prices(findings.saved, MOST_ROWS)]:
            self.table(table)
        for table in tables.parameters(findings):
            self.table(table)
        for verdict in findings.kind.verdicts():
            self.say(verdict)
        for table in more:
            self.table(table)
        self.notes(weighing(findings.notes, "fact"))
        if verbose:
            self.notes(weighing(findings.notes, "detail"), "Technical details")


def _parts(table: tables.Table) -> Iterator[list[int]]:
    """The columns in groups that fit, each led by those that name a row. No number is folded."""
    widths = [
        2 + min(max(cell_len(printable(cell)) for cell in column), _WIDEST_NAME)
        for column in zip(table.header, *table.rows, strict=True)
    ]
    naming = [i for i, name in enumerate(table.header) if name in _ROW_NAMES] or [0]
    part = keys = list(range(naming[-1] + 1))
    for column in range(len(keys), len(widths)):
        if part != keys and sum(widths[i] for i in [*part, column]) > WIDTH + 2:
            yield part
            part = keys
        part = [*part, column]
    yield part

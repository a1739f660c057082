"""The cases of corpus.txt, and how each is read. `python -m tests.files.reading.corpus` counts."""

import ast
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import bayespt as bp
from bayespt.notes import coded
from bayespt.samples import parts_of
from tests.files.reading.layouts import reading


def keywords(text):
    """The options in text such as `time="Nf", failed=1`."""
    call = ast.parse(f"f({text})", mode="eval").body
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


def parsed(answer):
    """How many units ended in each way, from an answer as corpus.txt writes it."""
    found = Counter()
    for kind, *items in (part.split() for part in answer.split(";")):
        for item in items:
            value, _, count = item.partition("*")
            found[kind, *map(float, value.replace("/", "-").split("-"))] += int(count or 1)
    return found


def summary(data):
    """The same from data."""
    data = data.pooled if data.scheme == "modes" else data
    parts, found = parts_of(data), Counter()
    sizes = {
        "exposure": lambda part: part.time,
        "demands": lambda part: part.demands,
        "repairs": lambda part: part.terms.time.max(),
    }
    if (kind := parts[0].scheme) in sizes:
        return Counter({(kind, data.n_failed, sum(map(sizes[kind], parts))): 1})
    if kind == "records":
        return Counter(("records", value) for value in data.values)
    terms = data.terms
    for i, time in enumerate(np.round(terms.time, 9).tolist()):
        found["F", time] += terms.exact[i]
        found["S", time] += terms.above[i]
        found["I", 0, time] += terms.below[i]
        found["I", time, terms.upper[i]] += terms.between[i]
    return +found


@dataclass
class Case:
    name: str
    table: str
    answer: str
    options: dict

    def is_right(self, read):
        warned = "stresses" not in self.answer or coded(read.cautions, "read_stresses_pooled")
        return summary(read.data) == parsed(self.answer) and bool(warned)

    def outcome(self):
        """What happens with no option."""
        try:
            read = reading(self.table)
        except bp.DataError:
            return "right" if self.answer == "refused" else "asked"
        return "right" if self.is_right(read) else "cautioned" if read.cautions else "wrong"


def cases(file):
    for block in Path(__file__).with_name(file).read_text("utf-8").split("\n\n"):
        if block.startswith("#"):
            continue
        name, table, last = block.strip("\n").split("\n")
        answer, _, options = last.partition(" | ")
        yield Case(name, table, answer, keywords(options))


CASES, MISREAD = list(cases("corpus.txt")), list(cases("misread.txt"))

if __name__ == "__main__":
    print(len(CASES), "tables:", dict(Counter(case.outcome() for case in CASES)))

"""The names that columns go by, and the words that say how a unit ended."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


_UNITS = {
    "seconds": "s, sec, secs, second",
    "minutes": "min, mins, minute",
    "hours": "h, hr, hrs, hour, std, stunden, heures, horas, ore",
    "days": "d, day, tage, tagen, jours, dias, giorni",
    "weeks": "wk, wks, week, wochen, semaines, semanas",
    "months": "mo, month, monate, mois, meses, mesi",
    "years": "yr, yrs, year, jahre, ans, anos, anni",
    "cycles": "cycle, cyc, zyklen, ciclos, cicli",
    "revolutions": "rev, revs",
    "km": "kilometres, kilometers, kms",
    "miles": "mi, mile",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in {unit, *_words(words)}}

MISSING = _words(", na, n/a, #n/a, <na>, nan, nat, null, none, -, --, –, —, ., *")
INFINITE = _words("inf, +inf, infinity, +infinity, infinite, ∞, +∞")
SUMMARIES = _words(
    "total, totals, grand total, subtotal, sum, mean, average, avg, median, summe, gesamt, "
    "mittelwert, somme, moyenne, suma, totale, count, min, max, minimum, maximum, sd, std dev, "
    "stdev, standard deviation, mtbf, mttf, total time, total hours, mean life, average life"
)

FAILED = _words(
    "f, fail, fails, failed, failure, dead, died, death, broken, broke, fractured, cracked, "
    "event, exact, uncensored, not censored, not working, ausfall, ausgefallen, defekt, "
    "nok, not ok, defaillance, defaillant, panne, falla, fallo, falha, guasto, "
    "repair, repaired, reparatur, ng, n i o"
)
WORKING = _words(
    "s, c, susp, suspend, suspended, suspension, cens, censor, censored, right censored, rc, "
    "working, still working, running, still running, operating, in service, alive, survived, "
    "survivor, surviving, unfailed, not failed, no failure, runout, run out, ok, intact, "
    "pass, passed, zensiert, intakt, censure, suspendu, censurado, suspendido, p, "
    "i o, active, ende, end, end of observation, end of test"
)
YES = _words("yes, y, true, t, ja, oui, si, wahr, vrai, verdadero")
NO = _words("no, n, false, nein, non, falsch, faux, falso")

# Headers under which yes, or 1, has a meaning.
SAYS_FAILED = _words(
    "event, e, failed, failure, fail, is failed, has failed, is failure, dead, died, death, "
    "observed, event observed, event occurred, event indicator, failure indicator, failure flag, "
    "broken, uncensored, not censored, ausfall, ausgefallen"
)
SAYS_WORKING = _words(
    "censored, is censored, right censored, suspended, is suspended, suspension, survived, "
    "working, still working, running, still running, alive, runout, not failed, zensiert"
)
ROW_LABELS = _words(
    "rownames, unnamed 0, row, index, id, no, nr, obs, serial, serial no, serial number, sn, s n, "
    "specimen, item, year, date"
)

MEASURES = _words("time, lower, upper, failures, suspensions, exposure, start, end")
"""The roles of which a table needs one."""

# For each role, the names that are sure, then those that yield to a sure one.
_NAMES = {
    "time": (
        "time, times, t, x, ttf, tbf, time to failure, time to event, failure time, failure "
        "times, event time, survival time, life, lifetime, lifetimes, life time, duration, "
        "state end time, time to f or s, time between failures, futime, zeit, lebensdauer, "
        "temps, duree, tiempo, tempo",
        "hours, hrs, h, days, weeks, months, years, minutes, seconds, cycles, revolutions, km, "
        "kilometres, kilometers, miles, mileage, distance, value, values, survival, record, "
        "records, runtime, run time, running time, operating time, operating hours, running "
        "hours, service hours, time in service, exit, stunden, betriebsstunden, laufzeit, heures",
        "age, strength",
    ),
    "status": (
        ", ".join(SAYS_FAILED | SAYS_WORKING) + ", status, state, state f or s, f or s, f s, "
        "censoring, censor, cens, censoring indicator, censor code, zustand, etat, estado, "
        "ereignis",
    ),
    "count": (
        "count, counts, qty, quantity, n, freq, frequency, number in state, number of units, "
        "no of units, n units, unit count, pcs, pieces, anzahl, stuck, quantite, cantidad",
    ),
    "unit": ("unit, unit id, unit name, unit no, unit number",),
    "entry": ("entry, entry time, entry age, age at entry, tl, left truncation, truncation",),
    "lower": (
        "lower, lower bound, lower limit, lower time, xl, last inspected, last inspection, "
        "interval start",
        "left, l, from",
    ),
    "upper": ("upper, upper bound, upper limit, upper time, xr, interval end", "right, r, to"),
    "failures": (
        "failures, events, number of failures, no of failures, n failures, failure count, "
        "number failed, n failed, num failures, deaths, ausfalle",
    ),
    "suspensions": (
        "suspensions, suspension time, suspension times, censored time, censored times, "
        "censoring time, censoring times, survivors, number censored, number suspended, "
        "n censored, runouts, time to suspension",
    ),
    "exposure": ("exposure, exposure time, total time, total hours, time at risk, unit hours",),
    "removed": ("removed, removals, withdrawn, withdrawals, number removed, n removed",),
    "start": (
        "start, start date, started, start time, installed, install date, installation date, "
        "date installed, in service, in service date, commissioned, begin, date in",
    ),
    "end": (
        "end, end date, ended, end time, stop, stop date, finish, failure date, date failed, "
        "failed on, removal date, date removed, last seen, date out",
    ),
    "truncation": ("tr, right truncation, seen by",),
}
_ROLES = {
    name: (role, rank)
    for role, ranks in _NAMES.items()
    for rank, names in enumerate(ranks)
    for name in _words(names)
}
GUESSED = 3
"""The rank of a name that only holds a telling word."""
_TELLING = {
    "status": _words("status, censored, censoring, censor"),
    "time": _words("time, life, lifetime, duration, hours, days, cycles, minutes, km, miles, age"),
}
# What the parts of a name speak of. Roles are declared in these terms, so that "No. of failed
# pumps" and "Ausfallanzahl" need no entry of their own. A space stands for the edge of a word.
_SENSES = {
    "failure": "(?<!not )(?<!un)(?<!non)(?<!non )(?:fail(?!safe|over)|broke|defe[ck]t)| faults? "
    "|breakdown|reject| dead | deaths? |cracked|fractur|crash| leak(s|ed) | events |ausfall"
    "|ausgefallen|bruch |panne|defaillan| fall[ao]s? |falha|guast|averia|故障|失效"
    "| (not ok|nok|n event) ",
    "repair": "repair|repara|ripara|work order",
    "upkeep": "prevent|(?<!un)(?<!non )(?<!not )(schedul|planned|geplant)|routine|upgrade"
    "|^ (pm|inspection) $",
    "censored": "(?<!un)(?<!not )censor|censur|suspen|zensiert|runout|withdraw",
    "surviving": "surviv(?!al)|remaining| working | alive |uberleb|intakt|unfailed|not failed"
    "|^ (still )?(running|operating) $",
    "passed": " pass(ed|es)? |success| good |bestanden|(?<!not) ok ",
    "number": " (number|no|num|nr|nb|n|qty|quantity|count|numero|nombre|cantidad|quantit[ea]"
    "|quantidade|aantal|antal) |anzahl|stuckzahl|次数|数量",
    "numbering": r"\w (no|nr|num|number) $",
    "things": " (units|items|pieces|parts|specimens|samples|devices|unidades|pezzi|teile) ",
    "tested": "tested|inspected|examined|checked|(sample|lot|batch) size|on test|population"
    "|gepruft|pruflinge|stichprobe| teste[e]?s |ensayad|probad",
    "at risk": " risk |entering",
    "demands": "demand|trials|attempts| starts | tests |launches|actuations|anforderung|sollicit",
    "shipped": "shipped|shipments?| sold | sales |delivered|geliefert|verkauft|vend[ui]",
    "time": " (time|times|life|lifetime|duration|age|ttf|temps|duree|tiempo|tempo|vida|durata"
    "|mileage|runtime|uptime) |zeit |dauer |odomet|cycles |stunden |kilomet",
    "no life": "down ?time|outage|(repair|lead) (time|hours|duration)|to repair|warranty"
    "| per (?!unit|item|device|part|piece|sample|specimen)",
    "each": " (per|each) ",
    "total": "total|exposure|gesamt| (fleet|unit|device|component|drive) (hours|days|years) ",
    "running": "operat|running| run |service|runtime|uptime|betrieb|lauf|运行|fonctionnement",
    "cumulative": " cum |[ck]umul| to date | so far ",
    "meter": "odomet| meter |km stand|kilometerstand|zahlerstand|compteur",
    "own life": "between| tbf | ttf |since last| gap |to fail| life |lifetime|lebensdauer",
    "start": "instal|commission| start|in service| begin|fitted|inbetrieb|einbau|mise en|inicio"
    "| from ",
    "end": " end |remov|retire|replace| stop|ausbau| fin | to $",
    "seen": " last |current|as of|latest|observed (to|until)|letzte|aktuell|dernier|ultim",
    "observed": "seen|inspect|check|observ|as of|censor|remov|retire|pruf|revis|control",
    "earlier": " (prior|previous|initial|before) ",
    "inspection": "inspe[ck]|checked",
    "planned": "planned| next | due |expir|scheduled|end of (design )?life",
    "date": "(?<! to) date |datum|fecha| data ",
    "first": " first | found |detected",
    "identifier": " (id|serial|sn|s n|asset|tag|equipment|machine|system|engine|vehicle|truck|bus"
    "|aircraft|pump|vin|specimen) |seriennummer|maschine|fahrzeug|anlage|equipo|vehicul",
    "lot": " (lot|batch|los|charge|lote|lotto|group) ",
    "kind": " (type|kind|design|model|make|supplier|vendor|material|treatment|site|class) ",
    "share": " (rate|ratio|percent|pct|fraction|ppm) ",
    "measure": " (uom|measure|einheit|unite|unidad) |(time|life|age) units? ",
    "mode": " (mode|cause|mechanism|reason|modo|causa) |ursache|(failure|fault) (type|code)",
    "outcome": " (result|outcome|ergebnis|resultat|resultado|esito|stato) ",
    "record": " records? |rekord",
    "stress": "stress| temp |temperat|celsius|kelvin|fahrenheit| volt| kv | load |humidity"
    "|pressure|amplitude|torque| speed |spannung|contrainte|carga",
}
_PHYSICAL = re.compile(
    r"°|%|℃|(?:[(\[]\s*|[ _])(?:deg ?[cf]|[kmg]?pa|[km]?hz|rpm|1/min|[km]?v|[km]w|kn|nm|n/mm.?|bar"
    r"|[pk]si|kg|lbf?|mm|[µμu]m|ma)\s*[)\]]?$|[(\[]\s*[ckfawng]\s*[)\]]",
    re.IGNORECASE,
)
_MONEY = re.compile(r"[$€£¥]|\b(?:usd|eur|gbp|price|cost)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")


def plain(text: str) -> str:
    """Text in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:200]).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


@lru_cache(maxsize=4096)
def stem(header: str) -> str:
    """A header without its unit or its remarks.

    >>> stem("Time (h)"), stem("FailureTime_hrs"), stem("exposure in days")
    ('time', 'failure time', 'exposure')
    """
    bare = _BRACKETS.sub(" ", header[:200]).strip() or header
    for spelling in (plain(bare), plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))):
        head, _, last = spelling.rpartition(" ")
        if spelling in _ROLES:
            return spelling
        head = head.removesuffix(" in")
        if last in UNITS and _ROLES.get(head, ("status",))[0] not in ("status", "count", "unit"):
            return head
    return plain(bare)


def role_of(header: str) -> tuple[str, int] | None:
    """The role that a header names, and its rank: 0 for the surest names."""
    name = stem(header)
    if name in _ROLES:
        return _ROLES[name]
    words = name.split()
    telling = (role for role, hints in _TELLING.items() if hints.intersection(words))
    return next(((role, GUESSED) for role in telling if len(words) <= 5), None)


@lru_cache(maxsize=4096)
def senses(header: str) -> frozenset[str]:
    """What a header speaks of. "physical" and "money" are units that no life or count has.

    >>> sorted(senses("No. of failed pumps")), sorted(senses("n (rpm)"))
    (['failure', 'number'], ['number', 'physical'])
    """
    header = header[:200]
    bare = (_BRACKETS.sub(" ", header).strip() or header).replace("#", " number ")
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))
    found = {sense for sense, pattern in _SENSES.items() if re.search(pattern, f" {words} ")}
    # Alone, "Year" or "Day" labels a row, and a letter may stand for anything.
    units = [word for word in words.split() if word[1:] and f"{word}s" not in UNITS.values()]
    units += [plain(text) for text in _BRACKETS.findall(header)]
    units += [word for word in words.split()[1:][-1:] if word in ("h", "d", "hour", "cycle")]
    if UNITS.keys() & units:
        found |= {"time", "unit of time"}
    if "%" in header and found & {"failure", "surviving"}:
        found.add("share")
    elif _PHYSICAL.search(header) and "=" not in header:
        found.add("physical")
    return frozenset(found | ({"money"} if _MONEY.search(header) else set()))


def unit_of(header: str) -> str | None:
    """The unit of time that a header mentions."""
    return next((UNITS[word] for word in plain(header).split()[::-1] if word in UNITS), None)

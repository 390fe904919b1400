"""Whether a unit failed or was suspended, from the codes of its column taken together."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from gridvigil.ingest.files.cells.grid import BadCell, Unreadable, shown
from gridvigil.ingest.files.cells.words import is_absent, key, read_flag

# What "yes" or 1 means in a column. With "unknown", as under "status", only words can be read.
YesMeans = Literal["failed", "suspended", "unknown"]


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(key, words.split(",")))


_FAILED = _keys(
    "f, fail, failed, failure, fault, faulted, broken, dead, death, died, event, uncensored, exact, "
    "failed in service, falla, fallo, fallado, falha, falhou, défaillance, défaillant, ausfall, ausgefallen"
)
_REMOVED = _keys("retired, removed, replaced, scrapped, decommissioned, disposed, retirado")
_SUSPENDED = _REMOVED | _keys(
    "s, c, rc, susp, suspended, suspension, censor, censored, right censored, in service, running, "
    "operating, operational, in operation, working, active, alive, ok, healthy, survived, surviving, "
    "survivor, not failed, unfailed, no failure, en servicio, em serviço, en service, in betrieb, "
    "censurado, suspendido, suspenso"
)
_CURE = "Say what each means with --failed CODE and --suspended CODE."


@dataclass
class FailureCodes:
    # By code as written: whether it is a failure. A row whose code is not here is rejected.
    failed: dict[str, bool] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def code_key(code: str) -> str:
    """The same for 1 and 1.0, and for any case or spacing. Signs count: -1 is not 1."""
    try:
        return str(float(code.replace(",", ".")))
    except ValueError:
        return key(code) or code.strip()


def read_failure_codes(
    codes: Iterable[str], yes_means: YesMeans, given: dict[str, bool], place: str
) -> FailureCodes:
    """`given` holds the codes that the user explained, by `code_key`. Raises `Unreadable` if in doubt."""
    counts = Counter(codes)
    unexplained = {code: code_key(code) for code in counts if code_key(code) not in given}
    flags = _flags(unexplained, place)
    if flags and yes_means == "unknown":
        raise Unreadable(
            f"{place} holds {_listed(flags)}, and does not say which is a failure. Pass "
            "--column HEADING=event if 1 or yes is a failure, or --column HEADING=censored if it is not."
        )
    found = FailureCodes()
    for code in counts:
        name = code_key(code)
        if name in given:
            found.failed[code] = given[name]
        elif code in flags:
            found.failed[code] = flags[code] == (yes_means == "failed")
        elif name in _FAILED | _SUSPENDED:
            found.failed[code] = name in _FAILED
    # One odd cell is a slip. A code that recurs is a class of units, and a fit without them is biased.
    strange = Counter(code_key(c) for c in counts.elements() if c not in found.failed and not is_absent(c))
    if recurring := [code for code in counts if strange[code_key(code)] > 1]:
        raise Unreadable(f"{place} holds {_listed(recurring)}, neither a failure nor a suspension. {_CURE}")
    meanings = [
        f"{_listed(named)} as {meaning}"
        for meaning, failed in (("failed", True), ("suspended", False))
        if (named := [code for code in found.failed if found.failed[code] == failed])
    ]
    found.notes = [f"{place}: read {' and '.join(meanings)}"] if meanings else []
    if removed := [code for code, name in unexplained.items() if name in _REMOVED]:
        found.notes.append(
            f"{place}: {_listed(removed)} is taken as removed before it failed. If not, pass --failed CODE."
        )
    return found


def _flags(codes: dict[str, str], place: str) -> dict[str, bool]:
    """The codes that are yes or no. F is false beside T and failed beside S; S is sí beside N."""
    flags = {}
    for code, name in codes.items():
        try:
            if name not in ("f", "s") and (flag := read_flag(code)) is not None:
                flags[code] = flag
        except BadCell:
            continue
    names, flag_names = set(codes.values()), {codes[code] for code in flags}
    others = names & (_FAILED | _SUSPENDED)
    if {"1.0", "-1.0"} <= names:
        raise Unreadable(f"{place} holds both 1 and -1. {_CURE}")
    for letter, partners, value in (("f", {"t", "true", "v"}, False), ("s", {"n", "no", "nao"}, True)):
        if letter in names and flags:
            if not flag_names <= partners or others != {letter}:
                raise Unreadable(
                    f"{place} holds {_listed(codes)}, so {letter.upper()} has two readings. {_CURE}"
                )
            flags |= {code: value for code, name in codes.items() if name == letter}
    return flags


def _listed(codes: Iterable[str]) -> str:
    named = sorted(codes)
    return ", ".join(map(shown, named[:8])) + (" and more" if len(named) > 8 else "")

"""Which bushings are the three phases of one winding, from their names."""

import re
from collections import defaultdict
from collections.abc import Iterable

_WORDS = re.compile(r"[^\W\d_]+|\d+")
_PHASES = ("a b c", "u v w", "r y b", "r s t", "r w b", "red yellow blue", "red white blue", "1 2 3")
# A winding and its phase with nothing between them, such as HVA.
_JOINED = re.compile(r"\b([hlmt]v|[hxy]|ph|phase)([abcuvwryst])\b")


def sister_groups(names: Iterable[str]) -> list[list[str]]:
    """Names that differ only in their phase. Each is in one group, and a neutral is alone in its own."""
    found: defaultdict[tuple[int, tuple[str, ...]], list[str]] = defaultdict(list)
    alone = sorted(names)
    for name in alone:
        words = _JOINED.sub(r"\1 \2", " ".join(_WORDS.findall(name.casefold()))).split()
        for scheme, phases in enumerate(map(str.split, _PHASES)):
            for place, word in enumerate(words):
                if word in phases and _may_be_a_phase(words, place):
                    found[scheme, (*words[:place], "*", *words[place + 1 :])].append(name)
    groups = []
    # The fullest go first, so that B is with R and Y even if there is an A.
    for _, members in sorted(found.items(), key=lambda item: (-len(item[1]), item[0])):
        if len(free := [name for name in members if name in alone]) > 1:
            groups.append(free)
            alone = [name for name in alone if name not in free]
    return groups + [[name] for name in alone]


def _may_be_a_phase(words: list[str], place: int) -> bool:
    """The number in 1U or 2N is the winding's. So is the Y of the tertiary's Y1."""
    word, others = words[place], words[:place] + words[place + 1 :]
    if word.isdigit():
        return place == len(words) - 1 and not {"n", "neutral", "u", "v", "w"} & set(others)
    return True

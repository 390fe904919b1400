"""The words for a bushing's name, its construction and the insulation that a test was of."""

import re
from functools import lru_cache

from gridvigil.ingest.files.cells.words import words

BUSHING = (
    "bushings?|bush|bshg?|buchas?|boquillas?|pasatapas|bornas?|bornes?|traversees?|durchfue?hrung(?:en)?|套管"
)
PHASE = "phase|ph|fase|相"
SIDE = "[hlmt]v|[abm]t|[oum]s"
NEUTRAL = "neutral|neutro|neutre|sternpunkt"
PHASE_LETTER = "[abcrstuvwyn]|l ?[123]"
# Terminals are marked H1, X2 and Y3 in America, and 1U and 2W elsewhere.
TERMINAL = rf"h0 ?x0|x0 ?h0|[hxy][0-4]|[123] ?[uvwn][12]?|(?:{SIDE}) ?(?:{PHASE_LETTER}|[0-3]|{NEUTRAL})"
_OTHER_NAME = re.compile(rf"[abcntuvwz][0-4]|{NEUTRAL}")
_TERMINAL = re.compile(rf"\b(?:{TERMINAL})\b")
_PHASE_LETTER = re.compile(rf"{PHASE_LETTER}|[123]|red|yellow|blue")
_SIDE = re.compile(rf"{SIDE}|[hxy]|high|low|primary|secondary|tertiary")
_BUSHING = re.compile(rf"\b(?:{BUSHING})\b")
_BESIDE_A_NAME = re.compile(rf"\b(?:{BUSHING}|{PHASE}|terminal)\b")
_HOUSING = re.compile(r"\b(turret|pocket|box|well|ct)s?\b")
_INSULATION = re.compile(r"(?<![^\W_])c[ -]?([12])(?![^\W_])", re.IGNORECASE)
# A winding's capacitances to earth and to other windings, and tests of a bushing's surface or oil.
_OTHER_TEST = re.compile(
    r"\b(i?c ?[hlt]{1,2}|collar|colar|hc|overall|oil|aceite|oleo|huile|windings?|excit\w+|c1 c2)\b"
)
_CONSTRUCTIONS = {
    "RIP": re.compile(r"\b(e?rip|resin impregnated paper)\b"),
    "RBP": re.compile(r"\b(s?rbp|resin bonded|hartpapier)\b"),
    "OIP": re.compile(r"\b(oip|oil impregnated|oil paper)\b"),
}


def _plain(text: str) -> str:
    return " ".join(words(text))


def _bare(text: str) -> str:
    return " ".join(_BESIDE_A_NAME.sub(" ", _plain(text)).split())


@lru_cache(maxsize=1024)
def speaks_of_bushing(text: str) -> bool:
    return bool(_BUSHING.search(_plain(text)))


@lru_cache(maxsize=1024)
def is_terminal(text: str) -> bool:
    """As H1, 2W or "HV phase A", which name little else."""
    return bool(_TERMINAL.fullmatch(_bare(text)))


@lru_cache(maxsize=1024)
def is_bushing_oil(tank: str) -> bool:
    """A turret or a cable box holds a bushing, but not the bushing's oil."""
    return is_terminal(tank) or (speaks_of_bushing(tank) and not _HOUSING.search(_plain(tank)))


def is_phase(text: str) -> bool:
    return bool(_PHASE_LETTER.fullmatch(_bare(text)))


def is_side(text: str) -> bool:
    return bool(_SIDE.fullmatch(_plain(text)))


@lru_cache(maxsize=1024)
def is_name(text: str) -> bool:
    text = split_insulation(text)[0]
    return is_terminal(text) or is_phase(text) or bool(_OTHER_NAME.fullmatch(_bare(text)))


@lru_cache(maxsize=1024)
def name_in(text: str) -> str:
    """What is left of "Bushing H1 oil" or "Transformer bushing" when the general words are taken out."""
    general = rf"{BUSHING}|main|tank|oil|transformer|xfmr|de|del|da|do"
    kept = [part for part in re.split(r"[\s_:()]+", text) if not re.fullmatch(general, _plain(part))]
    return re.sub(rf"(?i)^(?:{BUSHING})-|-(?:{BUSHING})$", "", " ".join(kept)).strip(" -,")


def without_bushing(text: str) -> str:
    """An id such as "T1-BSH-H1", without the word for a bushing."""
    return re.sub(rf"(?i)[ _/.:-]+(?:{BUSHING})(?![^\W_])", "", text)


@lru_cache(maxsize=1024)
def split_insulation(text: str) -> tuple[str, str | None]:
    """Splits "H1 C2" into a name and "C2". Alone, C1 is a name, as phase C's terminal is marked so."""
    rest = _INSULATION.sub("", text).strip(" -_/:,()")
    found = _INSULATION.search(text)
    return (rest, f"C{found[1]}") if found and is_terminal(rest) else (text, None)


@lru_cache(maxsize=1024)
def is_other_test(text: str) -> bool:
    return bool(_OTHER_TEST.search(_plain(text)))


@lru_cache(maxsize=1024)
def insulation_in(text: str) -> str | None:
    """C1 or C2. A bushing's ungrounded specimen test, UST, is of C1, but a grounded one may be of either."""
    if is_other_test(text):
        return None
    if found := _INSULATION.search(text):
        return f"C{found[1]}"
    return "C1" if re.fullmatch(r"ust( [abr]+)?|main( insulation)?", _plain(text)) else None


def construction(text: str) -> str | None:
    plain = _plain(text)
    return next((name for name, pattern in _CONSTRUCTIONS.items() if pattern.search(plain)), None)

"""Comparing headings and cells without regard to case, accents or punctuation."""

import re
import unicodedata

from gridvigil.ingest.files.cells.grid import BadCell, Cell, Figure, shown

_SIGNS = str.maketrans({"%": " pct ", "°": " deg ", "º": " deg ", "#": " no ", "μ": "u", "δ": " delta "})
_WORD = re.compile(r"[^\W_]+")
_ABSENT = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "#n/a", "n/d", "s/d", "k.a.", "nan", "null", "nil", "none", "\\n", "?"}
    | {"nt", "n/t", "nr", "n/r", "not tested", "not measured", "no data", "missing", "unknown"}
)
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "x", "1", "-1", "si", "sim", "oui", "ja"), True)
_FLAGS |= dict.fromkeys(("verdadero", "verdadeiro", "vrai", "wahr"), True)
_FLAGS |= dict.fromkeys(
    ("false", "f", "no", "n", "0", "nao", "non", "nein", "falso", "faux", "falsch"), False
)
# What stands beside a result without being one: a limit, score, rate, ratio or earlier value.
_NO_RESULT = re.compile(
    r"\b(limit\w*|lim|threshold\w*|alarm\w*|alert\w*|warning\w*|grenz\w*|seuil\w*|umbral\w*|norm\w*|max\w*"
    r"|min|minim\w*|typical|scor\w*|grade\w*|grading|rating\w*|rank\w*|index|class\w*|clase|code\w*|status"
    r"|conditi\w*|nota\w*|puntua\w*|puntaje|pontua\w*|califica\w*|bewertung|weight\w*|peso|flag\w*"
    r"|rates?|tasa|taxa|trend\w*|change|delta|increase|growth|generation|day|week|month|year|ratios?"
    r"|rela[ct]\w*|rapport|share|previous|prev|last|anterior|baseline|ref\w*|error|uncertainty|lo[dq])\b"
    r"|注意|限|阈|警|率|比|增|评|等级|上次|标准|гранич|предел|допуст|скорост|отношен|норм|балл"
)


def words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold().translate(_SIGNS)
    return _WORD.findall("".join(c for c in plain if not unicodedata.combining(c)))


def key(text: str) -> str:
    return "".join(words(text))


def names_no_result(text: str) -> bool:
    return bool(_NO_RESULT.search(" ".join(words(text))))


def is_absent(cell: Cell) -> bool:
    """Whether a cell says that there is no value."""
    return cell is None or (isinstance(cell, str) and cell.strip().strip("-–—").lower() in _ABSENT)


def as_text(cell: Cell) -> str:
    """Any cell as text, close to how it was written. It never raises, so it suits guesses and messages."""
    if type(cell) is Figure:
        return f"{cell.bound}{cell.value:.15g} {cell.unit.replace('pct', '%')}".strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    # JSON can spell half of a character, which no reply could carry.
    return "" if cell is None else " ".join(str(cell).split()).encode(errors="replace").decode()


def read_text(cell: Cell) -> str | None:
    """Only an empty cell is absent: NA may be a name, and "none" a grade."""
    if cell is None:
        return None
    if isinstance(cell, list | dict | Figure):
        raise BadCell(f"{shown(cell)} is not text")
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
    if not text.isprintable():  # No-break spaces and wrapped lines must not make a second asset.
        text = " ".join(text.rstrip("\0").split())
    if text.isascii():
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text or None
    if "\ufffd" in text:
        raise BadCell(f"{shown(text)} holds a byte that is not in the file's encoding. Try --encoding.")
    return unicodedata.normalize("NFC", text.strip("\ufeff\u200b")) or None


def read_flag(cell: Cell) -> bool | None:
    if is_absent(cell):
        return None
    text = re.sub(r"[.,]0+$", "", read_text(cell) or "")
    flag = _FLAGS.get(text, _FLAGS.get(key(text)) if text.isalpha() else None)
    if flag is None:
        raise BadCell(f"{shown(cell)} is neither yes nor no")
    return flag

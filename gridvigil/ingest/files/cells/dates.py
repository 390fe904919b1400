"""Dates and times in the spellings of five languages, spreadsheets and loggers."""

import re
import unicodedata
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo

from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.words import is_absent, words
from gridvigil.system import clock

_MONTH_NAMES = (
    "january enero janeiro janvier januar janner",
    "february febrero fevereiro fevrier februar",
    "march marzo marco mars marz maerz mrz",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_FILLERS = frozenset(
    {"de", "of", "st", "nd", "rd", "th", "er", "mon", "tue", "wed", "thu", "fri", "sat", "sun"}
    | {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?")
_TO_THE_SECOND = re.compile(r"(2\d{3}-\d\d-\d\d)[T ]((?!24)\d\d:\d\d:\d\d)(Z|\+00:00)?", re.ASCII)
_CLOCK = (
    r"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>[a-z]{1,4})? ?(?P<offset>[-+]\d\d?(?::?\d\d)?)?"
)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
_DAY_AND_CLOCK = re.compile(rf"(?P<day>.+?)(?:,? +|[T_]){_CLOCK}", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ ]?(\d\d)(\d\d)(\d\d)?(Z)?)?")
_NUMBER = re.compile(r"\d+([.,]\d+)?")
# A spreadsheet's format for numbers puts a separator in years too.
_GROUPED_YEAR = re.compile(r"1[,.' ]9\d\d|2[,.' ]0\d\d")
_SPREADSHEET_EPOCH = datetime.fromisoformat("1899-12-30")


def month_name(month: int) -> str:
    return _MONTH_NAMES[month - 1].split()[0].title()


def _day(year: int, month: int, day: int) -> datetime:
    return _SPREADSHEET_EPOCH.replace(year, month, day)


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    year = 2000 + int(digits)
    return year if year <= datetime.fromtimestamp(clock.now_s(), UTC).year + 1 else year - 100


def _from_number(number: float, years: bool) -> datetime:
    if years and number.is_integer() and 1880 <= number <= 2200:
        return _day(int(number), 1, 1)
    # Smaller numbers are far more often a counter than a day before 1927.
    if 10_000 <= number < 110_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 <= number / per_second < 5e9:
            return datetime.fromtimestamp(number / per_second, UTC)
    raise ValueError(number)


def _read_day(text: str, day_first: bool | None) -> datetime:
    if found := _YEAR_FIRST.fullmatch(text):
        return _day(int(found[1]), int(found[2]), int(found[3] or 1))
    if found := YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if day_first is None and first != second and max(first, second) <= 12:
            raise BadCell(f"{shown(text)} may have the day or the month first")
        swap = first > 12 if day_first is None else day_first
        return _day(_year(found[4]), *((second, first) if swap else (first, second)))
    parts = [part for part in re.findall(r"\d+|[^\d ]+", " ".join(words(text))) if part not in _FILLERS]
    (month,) = (_MONTHS[part] for part in parts if not part.isdigit())
    numbers = [part for part in parts if part.isdigit()]
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _day(int(numbers[0]), month, 1)
    day, year = reversed(numbers) if numbers and len(numbers[0]) == 4 else numbers
    if len(year) not in (2, 4):
        raise ValueError(text)
    return _day(_year(year), month, int(day))


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), int(clock["second"] or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (clock["half"] and hour > 12):
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    moment = day + timedelta(hours=hour, minutes=minute, seconds=float(f"{second}.{clock['fraction'] or 0}"))
    if clock["zone"] and clock["zone"].lower() not in _ZONE_HOURS:
        raise BadCell(f"the zone {shown(clock['zone'])} is not known. Write an offset such as +01:00.")
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "")
        minutes = int(digits) * 60 if len(digits) <= 2 else int(digits[:-2]) * 60 + int(digits[-2:])
        return moment.replace(tzinfo=timezone(timedelta(minutes=-minutes if offset[0] == "-" else minutes)))
    if clock["zone"]:
        return moment.replace(tzinfo=timezone(timedelta(hours=_ZONE_HOURS[clock["zone"].lower()])))
    return moment


def read_moment(cell: Cell, day_first: bool | None, *, years: bool = False) -> datetime | None:
    """With `years`, a year alone is its first day. The result has a zone only if the cell gave one."""
    try:
        if type(cell) is str and _ISO.fullmatch(cell) and cell[11:13] != "24":
            return datetime.fromisoformat(cell)
        if isinstance(cell, datetime):
            return cell
        if is_absent(cell):
            return None
        text = unicodedata.normalize("NFKC", str(cell)).strip()[:80]
        if found := _COMPACT.fullmatch(text.removesuffix(".0")):
            year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
            return datetime(year, month, day, hour, minute, second, tzinfo=UTC if found[7] else None)
        if years and _GROUPED_YEAR.fullmatch(text):
            text = text[0] + text[2:]
        if _NUMBER.fullmatch(text):
            return _from_number(float(text.replace(",", ".")), years)
        if found := _DAY_AND_CLOCK.fullmatch(text):
            return _at(_read_day(found["day"], day_first), found)
        return _read_day(text, day_first)
    except BadCell:
        raise
    except (ValueError, KeyError, OverflowError):
        order = "" if day_first is None else f" with the {'day' if day_first else 'month'} first"
        raise BadCell(f"{shown(cell)} is not a date{order}") from None


def utc_text(cell: Cell, *, is_utc: bool) -> str | None:
    """The quick way for a logger's usual spelling, to the same text as `read_moment` and `to_utc` lead to.

    `is_utc` says whether a time with no zone is UTC. None leaves the cell to those two.
    """
    if type(cell) is not str or not (found := _TO_THE_SECOND.fullmatch(cell)) or not (found[3] or is_utc):
        return None
    try:
        datetime.fromisoformat(cell)
    except ValueError:
        return None
    return f"{found[1]}T{found[2]}Z"


def with_clock(day: datetime, cell: Cell) -> datetime:
    """A day, at the time of day that another column gives."""
    if is_absent(cell):
        return day
    midnight = day.replace(hour=0, minute=0, second=0, microsecond=0)
    if isinstance(cell, time):
        return datetime.combine(day, cell, day.tzinfo)
    if isinstance(cell, float) and 0 <= cell < 1:
        return midnight + timedelta(seconds=round(cell * 86_400))
    try:
        if found := CLOCK.fullmatch(str(cell).strip()):
            return _at(midnight, found)
    except ValueError:
        pass
    raise BadCell(f"{shown(cell)} is not a time of day")


class LocalClock:
    """Turns a column's local times into UTC, telling the two passes of autumn's repeated hour apart."""

    def __init__(self, zone: tzinfo | None) -> None:
        self._zone = zone
        self._previous: datetime | None = None
        self._repeated: set[tuple[object, datetime]] = set()

    def to_utc(self, moment: datetime, series: object = None) -> datetime:
        if not 1880 <= moment.year <= 8000:
            raise BadCell(f"the year {moment.year} is out of range")
        if moment.tzinfo:
            return moment.astimezone(UTC)
        if self._zone is None:
            return moment.replace(tzinfo=UTC)
        early, late = (moment.replace(tzinfo=self._zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if early == late:
            self._previous = early
            return early
        if early > late:
            if moment.time() == time():  # A date alone, where the clocks change at midnight.
                return early
            raise BadCell(f"{moment} did not occur in {self._zone}: the clocks went forward")
        newest_first = self._previous is not None and self._previous > late
        again = (series, moment) in self._repeated
        self._repeated.add((series, moment))
        return late if again != newest_first else early

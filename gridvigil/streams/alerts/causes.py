"""Gathers a finding's causes and sizes, each with its description."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from gridvigil.streams.alerts.finding import Finding

Words = Callable[[], str]
_MOST_NAMED = 5


class CauseList:
    """Descriptions are built only if an alert fires."""

    def __init__(self) -> None:
        self.causes: set[str] = set()
        self.in_deadband: set[str] = set()
        self.sizes: dict[str, float] = {}
        self._words: dict[str, tuple[Words, str]] = {}

    def add(self, name: str, words: Words, advice: str = "", size: float | None = None) -> None:
        self.causes.add(name)
        self._words[name] = words, advice
        if size is not None:
            self.follow(name, size, words, advice)

    def follow(self, name: str, size: float, words: Words, advice: str = "") -> None:
        """Records a size, which need not be a cause. Of two with one name, the larger counts."""
        if size > self.sizes.get(name, 0.0):
            self.sizes[name], self._words[name] = size, (words, advice)

    def grade(self, name: str, grades: Sequence[str], grade: str, words: Words, advice: str = "") -> None:
        """Adds a cause for each of `grades` (mildest first) up to `grade`, so only a worse one is new."""
        if grade in grades:
            for reached in grades[: grades.index(grade) + 1]:
                self.add(f"{name} {reached}", words, advice)
            self.in_deadband.update(f"{name} {each}" for each in grades)

    def phrases(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self._words[name][0]() for name in names))

    def describe(self, names: Sequence[str]) -> str:
        advice = dict.fromkeys(self._words[name][1] for name in names[:_MOST_NAMED])
        return " ".join([f"{shortlist(self.phrases(names))}.", *filter(None, advice)])

    def given_to(self, finding: Finding) -> Finding:
        return replace(
            finding,
            causes=frozenset(self.causes),
            in_deadband=frozenset(self.in_deadband),
            sizes=tuple(sorted(self.sizes.items())),
            describe=self.describe,
        )


def shortlist(phrases: Sequence[str]) -> str:
    more = f", and {len(phrases) - _MOST_NAMED} more" if len(phrases) > _MOST_NAMED else ""
    return "; ".join(phrases[:_MOST_NAMED]) + more

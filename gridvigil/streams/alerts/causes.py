"""Gathers a finding's causes and sizes, each with its description."""

from collections.abc import Callable, Iterable, Sequence

from msgspec.structs import replace

from gridvigil.streams.alerts.finding import Finding

Words = Callable[[], str]
_MOST_NAMED = 5


class CauseList:
    """Descriptions are built only if an alert fires."""

    def __init__(self) -> None:
        self.causes: set[str] = set()
        self.in_deadband: set[str] = set()
        self.sizes: dict[str, float] = {}
        self._words: dict[str, Words] = {}

    def add(self, name: str, words: Words, size: float | None = None) -> None:
        self.causes.add(name)
        self._words[name] = words
        if size is not None:
            self.follow(name, size, words)

    def follow(self, name: str, size: float, words: Words) -> None:
        """Records a size, which need not be a cause. Of two with one name, the larger counts."""
        if size > self.sizes.get(name, 0.0):
            self.sizes[name], self._words[name] = size, words

    def grade(self, name: str, grades: Sequence[str], grade: str, words: Words) -> None:
        """Adds a cause for each of `grades` (mildest first) up to `grade`, so only a worse one is new."""
        if grade in grades:
            for reached in grades[: grades.index(grade) + 1]:
                self.add(f"{name} {reached}", words)
            self.in_deadband.update(f"{name} {each}" for each in grades)

    def phrases(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self._words[name]() for name in names))

    def describe(self, names: Sequence[str]) -> str:
        return f"{shortlist(self.phrases(names))}."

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

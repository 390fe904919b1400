"""Counts what the assets' assessments lack or assume, so that a fleet's notes become a short list."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from gridvigil.studies.fleet_report.result import AbsentInput, Assumption

_EXAMPLES = 5
_NO_DATA = re.compile(r"(.+): no data, so neither better nor worse, on (.+)")
# A number or a date, but not the digits of a name such as D1816 or sf6.
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:[-.,]\d+)*)(?!\w)")


@dataclass
class _Count:
    assets: int = 0
    without_risk: int = 0
    examples: list[str] = field(default_factory=list)
    last: str | None = None

    def add(self, asset: str, has_risk: bool) -> None:
        if asset != self.last:
            self.assets, self.last = self.assets + 1, asset
            self.without_risk += not has_risk
            self.examples = sorted([*self.examples, asset])[:_EXAMPLES]


class InputTally:
    def __init__(self) -> None:
        self._absent: dict[tuple[str | None, str], _Count] = {}
        # By the words between the numbers: the numbers that all its assets share, and their count.
        self._assumed: dict[tuple[str, ...], tuple[list[str], _Count]] = {}

    def add(self, asset: str, has_risk: bool, missing: Iterable[str], assumed: Iterable[str]) -> None:
        absent: list[tuple[str | None, str]] = [(None, name) for name in missing]
        for note in assumed:
            if no_data := _NO_DATA.fullmatch(note):
                absent += [(no_data[1], name) for name in no_data[2].split(", ")]
                continue
            pieces = _NUMBER.split(note)
            shared, count = self._assumed.setdefault(tuple(pieces[::2]), (pieces, _Count()))
            shared[:] = [ours if ours == theirs else "…" for ours, theirs in zip(shared, pieces, strict=True)]
            count.add(asset, has_risk)
        for key in absent:
            self._absent.setdefault(key, _Count()).add(asset, has_risk)

    def absent_inputs(self) -> list[AbsentInput]:
        """Those that a figure needs come first, led by those of assets with no risk. Then the commonest."""
        found = [
            AbsentInput(*key, count.assets, count.without_risk, count.examples)
            for key, count in self._absent.items()
        ]
        return sorted(
            found,
            key=lambda each: (
                each.part is not None,
                -each.assets_without_risk * (each.part is None),
                -each.assets,
                each.part or "",
                each.field,
            ),
        )

    def assumptions(self) -> list[Assumption]:
        """The commonest first."""
        found = [
            Assumption("".join(words), count.assets, count.examples)
            for words, count in self._assumed.values()
        ]
        return sorted(found, key=lambda each: (-each.assets, each.words))

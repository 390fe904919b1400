"""The columns that say which bushing a row is of, and which of its insulations was tested."""

from collections.abc import Callable

from gridvigil.ingest.files.cells.words import as_text, key
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.meaning import bushing_words
from gridvigil.ingest.files.meaning.bushing_headings import bushing_role
from gridvigil.ingest.files.meaning.options import ReadOptions

NAME, SIDE, TEST = "bushing", "bushing side", "bushing test"


class BushingRoles:
    def __init__(self, layout: TableLayout, options: ReadOptions) -> None:
        self._layout, self._options = layout, options
        self._headed = {i: role for i, name in enumerate(layout.headings) if (role := bushing_role(name))}

    def texts(self, index: int) -> list[str]:
        return [self._options.mapping.value(as_text(cell)) for cell in self._layout.survey.distinct(index)]

    def _share(self, index: int, fits: Callable[[str], object]) -> float:
        texts = self.texts(index)
        return sum(bool(fits(text)) for text in texts) / len(texts) if texts else 0

    def _headed_as(self, *roles: str) -> list[int]:
        return [index for index, role in self._headed.items() if role in roles]

    def is_mapped(self, index: int, role: str) -> bool:
        return index in self._layout.mapped and key(self._layout.headings[index]) == key(role)

    def name(self, *, any_cells: bool) -> int | None:
        """The column of names. With `any_cells`, one that is headed "Bushing" may hold any words."""

        def evidence(index: int) -> tuple[bool, ...]:
            texts, is_plain = self.texts(index), self._headed[index] == NAME
            names = [
                text for text in texts if bushing_words.is_name(text) and (any_cells or not text.isdigit())
            ]
            fits = bool(names) and 2 * (len(names) + sum(map(bushing_words.is_other_test, texts))) >= len(
                texts
            )
            # A transformer may be called T1, A or 2.
            may_be_id = key(self._layout.headings[index]) in ("name", "id", "tag") or all(
                key(name).startswith("t") for name in names
            )
            return (
                self.is_mapped(index, NAME),
                fits and any(map(bushing_words.is_terminal, map(_without_insulation, names))),
                fits and is_plain,
                fits and not may_be_id,
                is_plain and any_cells and bool(texts),
            )

        best = max(self._headed_as(NAME, "bushing position"), key=evidence, default=None)
        return best if best is not None and any(evidence(best)) else None

    def side(self, name: int) -> int | None:
        """With "HV" in one column and "A" in another, the name needs both."""
        sides = [i for i in self._headed_as(SIDE) if self.is_mapped(i, SIDE)] or [
            index
            for index in self._headed
            if index != name and self._share(index, bushing_words.is_side) > 0.5
            if self._share(name, bushing_words.is_phase) > 0.5
        ]
        return next(iter(sides), None)

    def test(self) -> int | None:
        def evidence(index: int) -> tuple[bool, ...]:
            texts = self.texts(index)
            return (
                self.is_mapped(index, TEST),
                any(bushing_words.insulation_in(text) and "c" in key(text) for text in texts),
                any(map(bushing_words.insulation_in, texts)),
                any(bushing_words.is_other_test(t) and not bushing_words.construction(t) for t in texts)
                and "type" not in key(self._layout.headings[index]).removeprefix("testtype"),
            )

        best = max(self._headed_as(TEST), key=evidence, default=None)
        return best if best is not None and any(evidence(best)) else None

    def construction(self) -> int | None:
        """A column such as "Type" or "Insulation", if it says OIP, RIP or RBP."""
        return next((i for i in self._headed_as(TEST) if self._share(i, bushing_words.construction)), None)


def _without_insulation(text: str) -> str:
    return bushing_words.split_insulation(text)[0]

"""Works an assessment's explanation out again from its JSON, as an engineer with a calculator would.

It shares no code with the product: a formula is Python's own arithmetic, and a band is read from its words.
"""

import math
import re
import statistics
from collections import defaultdict

from pytest import approx

_PLACE = re.compile(r"\b(?:input|parent|parts|working|explanation)\b(?:\[\d+\]|\.[a-z]+)*")
_FUNCTIONS = {
    "max": max,
    "min": min,
    "abs": abs,
    "exp": math.exp,
    "ln": math.log,
    "sqrt": math.sqrt,
    "median": lambda *three: statistics.median(three),
}
_EDGE = re.compile(r"(above|from|up to|below) (-?[\d.]+)")
# What the models take as known, and no formula leads to.
_KNOWN = {"age in years", "value of customer reliability, a MWh"}


def steps_of(parts):
    for step in parts:
        yield step
        yield from steps_of(step.get("parts", ()))


def step_at(asset, *names):
    step = {"parts": asset["explanation"]}
    for name in names:
        step = next(part for part in step["parts"] if part["name"] == name)
    return step


def lines_of(step):
    return {line["name"]: line["value"] for line in step["working"]}


def tables_by_source(profile):
    """Every table of bands or grades in a profile."""
    found, queue = defaultdict(list), [profile.model_dump()]
    for table in queue:
        if "source" in table and "values" in table:
            found[table["source"]].append(table)
        queue += [each for each in table.values() if isinstance(each, dict)]
    return found


class Calculator:
    def __init__(self, profile):
        self._tables = tables_by_source(profile)
        self.formulas = 0

    def check(self, asset):
        """Fails unless each step follows from its parts, and the headline figures are those steps."""
        assert "error" not in asset, asset["error"]
        self._roots, self._used = asset["explanation"], set()
        for root in self._roots:
            self._check_step(root, ())
        for step in steps_of(self._roots):
            if "formula" in step and "because" not in step:
                unused = [part["name"] for part in _numbers(step) if id(part) not in self._used]
                assert not unused, f"{step['name']} leaves out {unused}, and does not say why"
        shown = {root["name"]: root["value"] for root in self._roots}
        totals = {name: (asset.get(name) or {}).get("total") for name in ("pof", "risk")}
        if "eol" in asset:
            assert [shown.get(name) for name in ("EoL", "PoF", "risk")] == [asset["eol"], *totals.values()]
        elif "health_index" in asset:
            assert (shown["health_index"], shown.get("risk")) == (asset["health_index"], totals["risk"])

    def _check_step(self, step, above):
        place = " > ".join(each["name"] for each in (*above, step))
        for number, line in enumerate(step.get("working", ())):
            if "formula" in line:
                self._check_formula(line, step, above, number, f"{place}: {line['name']}")
        if "formula" in step:
            self._check_formula(step, step, above, math.inf, place)
        elif isinstance(step["value"], int | float):
            assert _is_given(step), f"nothing leads to {place}"
        for part in step.get("parts", ()):
            self._check_step(part, (*above, step))

    def _check_formula(self, result, step, above, lines_before, place):
        numbers = []

        def filled(match):
            numbers.append(self._number_at(match[0], step, above, lines_before))
            return f"numbers[{len(numbers) - 1}]"

        def lookup(key):
            return self._lookup(key, result["band"], result.get("source") or step["source"], result["value"])

        formula = _PLACE.sub(filled, result["formula"])
        value = eval(formula, {"__builtins__": {}, "numbers": numbers, "lookup": lookup, **_FUNCTIONS})
        assert result["value"] == approx(value, rel=1e-9, abs=1e-12), f"{place} = {result['formula']}"
        self.formulas += 1

    def _number_at(self, path, step, above, lines_before):
        here, above = step, list(above)
        for name, index in re.findall(r"([a-z]+)(?:\[(\d+)\])?", path):
            if name == "parent":
                here = above.pop()
                continue
            assert name != "working" or int(index) < lines_before, "a line may use only the lines above it"
            here = self._roots if name == "explanation" else here[name]
            here = here[int(index)] if index else here
        self._used.add(id(here))
        return here["value"] if isinstance(here, dict) else here

    def _lookup(self, key, band, source, claimed):
        """The profile's value for a key. Tables may share a source, so any that has this band may do."""
        values = []
        for table in self._tables[source]:
            if "up_to" in table:
                values += _in_band(key, band, table)
            elif band == _grade(key):
                values += [table["values"][band]] if band in table["values"] else []
        assert values, f"{key} is not in the band {band} of {source}"
        return claimed if claimed in values else values[0]


def _grade(key):
    if isinstance(key, bool):
        return "yes" if key else "no"
    return key if isinstance(key, str) else f"{key:g}"


def _in_band(number, band, table):
    edges = {word: float(edge) for word, edge in _EDGE.findall(band)}
    low, high = edges.get("above", edges.get("from")), edges.get("up to", edges.get("below"))
    bounds = list(zip([None, *table["up_to"]], [*table["up_to"], None], strict=True))
    if isinstance(number, str) or (low, high) not in bounds:
        return []
    # The models round a ratio, so that one that is on an edge stays on it.
    number = next((edge for edge in (low, high) if edge and number == approx(edge, rel=1e-6)), number)
    inside = edges.get("above", -math.inf) < number < edges.get("below", math.inf)
    inside &= edges.get("from", -math.inf) <= number <= edges.get("up to", math.inf)
    return [table["values"][bounds.index((low, high))]] if inside else []


def _numbers(step):
    return [part for part in step.get("parts", ()) if isinstance(part["value"], int | float)]


def _is_given(step):
    """Whether a number with no formula is a reading, a table's number, or a stated default."""
    if step.get("note") in ("no data", "none applies"):
        return step["value"] == 1
    if step["value"] == 0 and ("note" in step or "parts" not in step):
        return True
    if _numbers(step) or "band" in step:
        return "because" in step
    assumed = step.get("note", "").startswith("assumed: ")
    return step.get("input") == step["value"] or "source" in step or assumed or step["name"] in _KNOWN

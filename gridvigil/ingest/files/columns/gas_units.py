"""Whether gases are in ppm or in percent. The wrong one is out by a factor of 10,000."""

from statistics import median

from gridvigil.ingest.files.cells.units import PERCENT_BY_VOLUME
from gridvigil.ingest.files.columns.layout import Candidates, TableLayout
from gridvigil.ingest.files.meaning.headings import BARE_PERCENT
from gridvigil.ingest.files.meaning.vocabulary import FAULT_GASES

# Oil dissolves about a tenth of its volume of air, and less of fault gas. Shares add up to 100.
_MOST_PCT_BY_VOLUME = 10
# No chromatograph or monitor resolves less.
_FINEST_PPM = 0.05
# Oil that has met air holds more CO2 and nitrogen than this.
_LEAST_CO2_PPM = 2
_LEAST_N2_PPM = 100


def check_scale(layout: TableLayout, candidates: Candidates) -> None:
    gases = {i: found[0] for i, found in candidates.items() if found[0].field in FAULT_GASES}
    numbers = {index: [n for n in layout.survey.numbers(index) if n > 0] for index in gases}
    bare = [i for i, meaning in gases.items() if meaning.unit is BARE_PERCENT and i not in layout.mapped]
    in_ppm = [i for i, meaning in gases.items() if meaning.unit and meaning.unit.scale == 1]
    if in_ppm or any(number > _MOST_PCT_BY_VOLUME for index in bare for number in numbers[index]):
        for index in bare:
            layout.ignore_column(
                index, "a fault gas in % is taken for its share of the gases, unless marked % vol"
            )
            del candidates[index]
    elif bare:
        layout.warnings.append("the gases in % are taken to be by volume, so that 0.01 % is 100 ppm")

    unstated = [index for index in in_ppm if gases[index].assumed and index not in layout.mapped]
    values = [number for index in unstated for number in numbers[index]]
    carbon_dioxide = [n for index in unstated if gases[index].field == "co2_ppm" for n in numbers[index]]
    little_co2 = any(number < _LEAST_CO2_PPM and number % 1 for number in carbon_dioxide)
    beside_percent = any(meaning.unit == PERCENT_BY_VOLUME for meaning in gases.values())
    if len(values) > (0 if beside_percent else 1) and max(values) < _MOST_PCT_BY_VOLUME:
        if median(values) < _FINEST_PPM or (len(unstated) > 1 and little_co2):
            example = " ".join(layout.option(i, f"{layout.headings[i]} (% vol)") for i in unstated)
            layout.question = (
                f"the gases state no unit, and none is over {max(values):g}, as if they were in % by volume. "
                f"If so, pass {example}. If they are in ppm, write ppm in place of % vol."
            )
    elif gases:
        _drop_air_in_percent(layout, candidates)


def _drop_air_in_percent(layout: TableLayout, candidates: Candidates) -> None:
    air = {
        index: found[0].field
        for index, found in candidates.items()
        if found[0].field in ("n2_ppm", "o2_ppm") and found[0].assumed and index not in layout.mapped
    }
    nitrogen = [n for index in air if air[index] == "n2_ppm" for n in layout.survey.numbers(index)]
    if 0 < max(nitrogen, default=0) < _LEAST_N2_PPM:
        for index in air:
            if max(layout.survey.numbers(index), default=0) < _LEAST_N2_PPM:
                example = layout.option(index, f"{layout.headings[index]} (% vol)")
                why = f"it states no unit, and is too small for ppm. If it is in % by volume, pass {example}"
                layout.ignore_column(index, why, warn=True)
                del candidates[index]

"""The factor by which an asset's voltage and rating scale a reference figure."""

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.consequences.costs import Circumstances
from gridvigil.models.nara.consequences.size import Quantity, SizeTables, class_below
from gridvigil.models.wording import as_given
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, ln
from gridvigil.streams.assets.nara.consequences.steps import Readings, from_table, registered


def size_steps(asset: Circumstances, name: Quantity, readings: Readings) -> tuple[Factor, ...]:
    """One step, or none for an asset of the reference's size."""
    tables, size = asset.size_tables, asset.size
    if tables is None or (factor := getattr(size, name)) == 1:
        return ()
    voltage_kv, rating_mva, classes, scaling = (
        size.voltage_kv,
        size.rating_mva,
        tables.classes,
        tables.scaling,
    )
    assert voltage_kv
    exponent = getattr(scaling.rating_exponent, name) if "rating_mva" in readings else 0
    given = registered(readings, "voltage_kv", *(["rating_mva"] if rating_mva else []))

    def working(sheet: Sheet) -> Term:
        volts = sheet.given("voltage_kv", voltage_kv)
        reference = sheet.given("the reference class's", getattr(classes, name)[-1], classes)
        by_voltage = _at_voltage(sheet, name, volts, tables) / reference
        if not exponent or not rating_mva:
            return by_voltage
        usual = _at_voltage(sheet, "demand_mva", volts, tables)
        ratio = sheet.line("rating over the usual", sheet.given("rating_mva", rating_mva) / usual)
        return by_voltage * ratio ** sheet.given("exponent of rating", exponent, scaling)

    is_a_class = voltage_kv in classes.voltage_kv and not exponent
    return (from_table(classes if is_a_class else scaling, "size factor", factor, *given, working=working),)


def _at_voltage(sheet: Sheet, name: Quantity, volts: Term, tables: SizeTables) -> Term:
    classes, place = tables.classes, class_below(volts.value, tables.classes)
    words = "usual MVA" if name == "demand_mva" else f"{name} cost"

    def value(at: int) -> Term:
        label = f"{words} at {as_given(classes.voltage_kv[at])} kV"
        return sheet.given(label, getattr(classes, name)[at], classes)

    def kv(at: int) -> Term:
        return sheet.given("kV of the class", classes.voltage_kv[at], classes)

    if volts.value <= classes.voltage_kv[place]:
        return value(place)
    if place == len(classes.voltage_kv) - 1:
        exponent = sheet.given(
            "exponent of voltage", getattr(tables.scaling.voltage_exponent, name), tables.scaling
        )
    else:
        slope = ln(value(place + 1) / value(place)) / ln(kv(place + 1) / kv(place))
        exponent = sheet.line("exponent between the classes", slope)
    return sheet.line(f"{words} at this voltage", value(place) * (volts / kv(place)) ** exponent)

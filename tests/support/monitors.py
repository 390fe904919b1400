"""Hypothesis strategies for a monitor's readings, and for the other events that come between them."""

from itertools import pairwise

from hypothesis import strategies as st

from tests.support.cause_table import on

# By kind and field: a healthy value, then values on and beyond the edges of the bands and limits.
LEVELS = {
    "dga": {
        "h2_ppm": [12, 0, 40, 100, 400],
        "ch4_ppm": [8, 20, 85, 600],
        "c2h2_ppm": [0, 1.5, 5, 25, 400],
        "c2h4_ppm": [4, 10, 50, 350],
        "c2h6_ppm": [6, 20, 38, 420],
        "co_ppm": [150, 500],
        "o2_ppm": [10_000, 20_000],
        "n2_ppm": [50_000, 0],
        "tdcg_ppm": [200, 800, 2500],
    },
    "oil": {
        "moisture_ppm": [5, 17, 30, 60],
        "oil_temp_c": [20, 60],
        "moisture_pct": [5, 30, 56, 70],
        "breakdown_kv": [70, 50, 30],
        "furan_ppb": [100, 4000],
    },
    "sf6": {
        "pressure_bar": [6, 5.8, 5.4, 3],
        "gas_temp_c": [20, 35],
        "density_kg_m3": [40, 38.5, 30],
        "humidity_ppmv": [100, 135, 260, 900],
        "dew_point_c": [-30, -14, -5],
        "purity_pct": [99.5, 98, 96],
        "so2_ppmv": [0, 4.5, 20],
    },
    "pd": {"magnitude_pc": [6, 0, 20, 300, 2000], "pattern": [True, False], "growth": [False, True]},
    "load": {"demand_mva": [50, 0, 105, 130, -20]},
    "bushing": {"capacitance_pf": [400, 412, 425, 450, 350], "tan_delta": [0.003, 0.0065, 0.012]},
    "temperature": {"top_oil_c": [55, 0, 120], "hot_spot_c": [70, 150]},
}
# These vary by a small part of what the other fields do.
_STEADY = ("pressure_bar", "density_kg_m3", "purity_pct", "gas_temp_c", "oil_temp_c", "dew_point_c")
_MOST = {"tan_delta": 1, "purity_pct": 100, "top_oil_c": 200, "hot_spot_c": 200}
_NOISE = st.lists(st.sampled_from([0.0, 0.02, -0.03, 0.1, -0.12, 0.3, -0.4]), min_size=2, max_size=5)
_WORK = st.sampled_from(["oil_treatment", "repair", "replacement"])


@st.composite
def monitored_events(draw, kind, components):
    """Runs of readings that step, drift, spike, stick, drop out or lose a field. Each event has a `day`."""
    # Hypothesis begins with the first of each choice, so those make a short feed that climbs steeply.
    menu = LEVELS[kind]
    fields = draw(st.just(list(menu)) | st.lists(st.sampled_from(list(menu)), min_size=1, unique=True))
    changes = st.one_of(st.tuples(st.just(name), st.sampled_from(menu[name])) for name in fields)
    levels = {name: menu[name][0] for name in fields} | dict(draw(st.lists(changes, max_size=3)))
    step_hours = draw(st.sampled_from([1, 3, 0.25, 8, 24]))
    usual_component = st.just(draw(st.sampled_from(components)))
    events, hour = [], 0.0
    for _ in range(draw(st.integers(3, 8))):
        component = draw(usual_component | st.sampled_from(components))
        place = {"component": component} if component else {}
        levels |= dict(draw(st.lists(changes, max_size=2)))
        noise, drift = draw(_NOISE), draw(st.sampled_from([0.3, 0, 0.05, -0.1]))
        fault = draw(st.sampled_from([None, None, None, None, "spike", "stuck", "zeros", "lost field"]))
        for n in range(draw(st.sampled_from([4, 10, 14, 7, 1]))):
            share = 0.01 if fault == "stuck" else noise[n % len(noise)] + drift * n
            values = _varied(levels, 9 if fault == "spike" and n % 5 == 4 else share)
            if fault == "zeros":
                values = {name: type(value)(0) for name, value in values.items()}
            elif fault == "lost field" and len(values) > 1:
                del values[fields[n // 4 % len(fields)]]
            hour += step_hours
            events.append(on(hour / 24, kind, source="online", **place, **values))
        if drift and not fault:
            levels = _varied(levels, drift * n)
        between = draw(st.sampled_from([None, None, "pause", "faster", "sample", "work", "top-up"]))
        day = (hour + 0.05) / 24
        if between == "pause":
            hour += 24 * draw(st.sampled_from([1, 7, 31, 89]))
        elif between == "faster":
            step_hours = max(step_hours / 4, 0.25)
        elif between == "sample":
            events.append(on(day, kind, **place, **levels | dict(draw(st.lists(changes, max_size=2)))))
        elif between == "work":
            events.append(on(day, "intervention", action=draw(_WORK)))
        elif between == "top-up" and kind == "sf6":
            source = draw(st.sampled_from(["manual", "online"]))
            events.append(on(day, kind, source=source, topped_up_kg=1, **place))
    if kind == "dga" and draw(st.booleans()):
        return list(_through_a_gateway(events, draw(st.sampled_from([1, 2]))))
    return events


def _through_a_gateway(events, copies):
    """It sends each reading again, before the next."""
    for event, following in pairwise(events):
        yield event
        step_days = min(following["day"] - event["day"], 2) / (copies + 1)
        if event["kind"] == "dga" and "source" in event and step_days > 1e-3:
            yield from (event | {"day": event["day"] + step_days * n} for n in range(1, copies + 1))


def _varied(levels, share):
    def varied(name, level):
        value = level * max(1 + share * (-0.02 if name in _STEADY else 1), 0)
        return round(min(value, _MOST.get(name, 1e5)), 3)

    return {name: level if isinstance(level, bool) else varied(name, level) for name, level in levels.items()}

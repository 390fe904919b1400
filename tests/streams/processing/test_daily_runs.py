"""A daily monitor's backlog is taken in runs. That may only save work."""

import math
import random

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.kinds import place_in_order
from gridvigil.streams.history.history import History
from gridvigil.streams.history.recall import gaps_s
from gridvigil.streams.processing import processor
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.replay import LateReplay
from tests.support.cause_table import on
from tests.support.live_assets import START_S, parsed

PROFILE = load_profile()
USUAL_PPM = {"h2": 18, "ch4": 14, "c2h2": 0.4, "c2h4": 9, "c2h6": 13, "co": 400, "co2": 3500}
DAYS = 420
NOW_S = START_S + (DAYS + 3) * DAY_S


def history(seed):
    """Gas near the edges of bands and limits, with drifts, spikes, gaps, lab samples and work."""
    draw = random.Random(seed)
    levels = {f"{gas}_ppm": ppm * draw.lognormvariate(0, 0.6) for gas, ppm in USUAL_PPM.items()}
    levels = draw.choice(
        [levels, levels, levels | {"o2_ppm": 10_100, "n2_ppm": 50_000}, levels | {"c2h6_ppm": 300}]
    )
    measured = draw.choice([list(levels)] * 5 + [["h2_ppm", "co_ppm"]])
    noise, decimals = draw.choice([0.02, 0.05, 0.12]), draw.choice([1, 1, 1, 0])
    drifts = {gas: draw.choice([0, 0, 0, 0.001, -0.001, 0.004]) for gas in levels}
    installed = f"{draw.choice([1980, 1994, 2014])}-{draw.randint(3, 12):02}-01"
    events, day = [on(-1, "asset", type="transformer", installed=installed)], 0.3

    def gases(names, times=1.0):
        now = {gas: times * levels[gas] * math.exp(drifts[gas] * day) for gas in names}
        return {gas: round(max(draw.gauss(ppm, noise * ppm), 0), decimals) for gas, ppm in now.items()}

    while day < DAYS:
        times = draw.choices([1, 6, 0], [300, 1, 0.5])[0]
        events.append(on(day + draw.uniform(0, 0.1), "dga", source="online", **gases(measured, times)))
        if draw.random() < 0.006:
            names = draw.choice([list(levels), list(levels), ["h2_ppm", "c2h2_ppm"]])
            events.append(on(day + 0.15, "dga", **gases(names, draw.choice([1, 1, 2.5]))))
        if draw.random() < 0.002:
            action = draw.choice(["oil_treatment", "monitor_replacement", "replacement"])
            events.append(on(day + 0.16, "intervention", action=action))
        if draw.random() < 0.003:
            levels[draw.choice(measured)] *= draw.choice([0.4, 1.5, 3])
        day += draw.choices([1, 2, 4, 0.2, 6, 70], [400, 15, 2, 1, 1, 0.5])[0]
    return sorted(map(parsed, events), key=lambda event: (event.time_s, place_in_order(event.identity)))


def loaded(batches):
    """The asset after these batches and any replay, and the times of the readings that were taken in runs."""
    asset, in_runs, append = Asset.new("A", PROFILE), set(), History.append
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            History,
            "append",
            lambda self, run: in_runs.update(each.time_s for each in run) or append(self, run),
        )
        for events in batches:
            assert processor.process(asset, events, lambda: pytest.fail("a model raised"), NOW_S)[2] == {}
        asset.finish_loading(NOW_S)
        if asset.state.late:
            replay = LateReplay(asset, {})
            replay.run(NOW_S)
            replay.apply_to(asset, NOW_S)
    return asset, in_runs


def outcome(asset):
    feed = asset.history.series["dga", "", "online"]
    state, kept = asset.state, (feed.times_s, feed.every_value(), gaps_s(feed), asset.history.events)
    return state.summary, state.alert_history(), state.feed_review_at_s, kept


def assert_runs_change_nothing(batches):
    asset, in_runs = loaded(batches)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processor, "may_start_run", lambda *_: False)
        assert outcome(asset) == outcome(loaded(batches)[0])
    return in_runs


def gas_results(history):
    evaluation = Asset(history, Asset.new("A", PROFILE).state, PROFILE).evaluate(NOW_S)
    gas_findings = [each.alert_inputs() for each in evaluation.findings if each.rule.startswith("gas_")]
    return evaluation.figures, gas_findings


@pytest.mark.parametrize("seed", range(5))
def test_no_reading_in_a_run_moves_a_figure_or_a_finding(seed):
    events = history(seed)
    in_runs = assert_runs_change_nothing([events[:250], events[250:]])

    one_by_one, before = History("A"), None
    for event in events:
        one_by_one.fold(event)
        after = gas_results(one_by_one)
        assert after == before or event.time_s not in in_runs, event
        before = after


@pytest.mark.parametrize("seed", range(3))
def test_a_monitors_history_may_come_after_the_labs(seed):
    events = [*history(seed), parsed(on(300.7, "oil", moisture_pct=12))]
    others, readings = ([each for each in events if (each.source == "online") == is_it] for is_it in (0, 1))
    in_runs = assert_runs_change_nothing([others, readings[:200], readings[200:]])
    assert len(in_runs) > 200


def test_most_of_a_healthy_monitors_readings_are_taken_in_runs():
    draw = random.Random(1)
    readings = [
        on(
            day,
            "dga",
            source="online",
            **{f"{gas}_ppm": draw.gauss(ppm / 2, ppm / 50) for gas, ppm in USUAL_PPM.items()},
        )
        for day in range(DAYS)
    ]
    assert len(loaded([list(map(parsed, readings))])[1]) > 0.9 * DAYS

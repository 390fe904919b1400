"""Every type has one descriptor, and no type is scored by another's tables."""

from types import SimpleNamespace

import pytest

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.models.discovery import declared_in
from gridvigil.streams.assets import hvdc
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.evaluation import EvaluationContext, Figures
from gridvigil.streams.assets.registry import bands_of
from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.events.fields.quantities import FieldGroup, seconds
from gridvigil.streams.processing.figures import evaluate
from tests.support.nara import ARCING, TODAY, event, history_of


def bands(asset_type, kind, component="", profile=None):
    history = history_of(event("asset", type=asset_type))
    return bands_of(history, kind, component, profile or load_profile())


def test_an_unknown_type_is_refused():
    with pytest.raises(Refused, match=r"type: must be 'transformer', 'reactor', .*, got 'pylon'"):
        history_of(event("asset", type="pylon"))


def test_a_type_that_another_release_stored_is_not_scored_by_its_readings():
    history = history_of(event("dga", **ARCING))
    history.fold(Event("A", "asset", 0.0, "", "manual", 0, {"type": "pylon"}))
    evaluation = evaluate(history, EvaluationContext(load_profile(), seconds(TODAY)))
    assert (evaluation.figures, evaluation.findings, evaluation.missing) == (Figures(), (), ["type"])


@pytest.mark.parametrize(("kind", "field"), [("oil", "tan_delta"), ("sf6", "so2_ppmv")])
def test_a_series_that_the_type_does_not_score_is_charted_as_an_unregistered_assets_is(kind, field):
    assert bands("cable", kind) == bands(None, kind)
    assert field in bands("cable", kind)
    assert bands("cable", "load") == {}


def test_a_chart_has_the_limits_of_the_assets_own_tables():
    edges = {"main_tank": (1, 2), "tap_changer": (3, 4), "circuit_breaker": (5, 6)}
    tables = {
        name: {"oil": {"tan_delta": {"up_to": up_to, "values": [0, 1, 2]}}} for name, up_to in edges.items()
    }
    profile = profile_with({"nara": tables})
    charts = [("reactor", ""), ("transformer", "tap_changer_diverter"), ("circuit_breaker", "")]
    found = [
        bands(asset_type, "oil", component, profile)["tan_delta"].up_to for asset_type, component in charts
    ]
    assert found == list(edges.values())


@pytest.mark.parametrize(("kind", "words"), [("survey", "not one of the kinds"), ("oil", "measurements.py")])
def test_a_descriptor_may_not_add_a_kind_of_event_or_a_field_of_a_series(kind, words):
    with pytest.raises(ValueError, match=f"pylon: .*{words}"):
        AssetDescriptor(name="pylon", asset_class=SimpleNamespace(), fields={kind: (FieldGroup,)})


def test_a_module_with_no_descriptor_is_an_error():
    with pytest.raises(TypeError, match=r"hvdc\.assessment must define DESCRIPTOR = AssetDescriptor"):
        declared_in(hvdc, "DESCRIPTOR", AssetDescriptor)

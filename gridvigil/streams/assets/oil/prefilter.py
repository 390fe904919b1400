"""All that a probe's confirmed reading can change in the `oil_quality` rule."""

from collections.abc import Hashable
from dataclasses import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.oil.grading import FIELDS, Sample
from gridvigil.streams.assets.oil.analysis import grader_of
from gridvigil.streams.history.history import History


class OilGrades:
    def __init__(self, history: History, component: str, profile: Profile) -> None:
        grader = grader_of(history, component, profile)
        # With no voltage, the severity also depends on the grades of the lowest class.
        self._graders = [grader] if grader.voltage_kv else [grader, replace(grader, voltage_kv=0.0)]

    def __call__(self, sample: Sample) -> Hashable:
        digest: list[Hashable] = []
        for grader in self._graders:
            for test in FIELDS:
                if not (result := grader.result(test, sample, 0.0, online=True)):
                    continue
                digest += test, result.grade, result.nearly_saturated, result.free_water, result.method
                if result.grade == "poor" and test == "water":
                    digest.append(grader.severity_by_d1816(result))
                elif result.grade == "poor" and test == "breakdown":
                    digest.append(grader.is_failed(result))
        return tuple(digest)

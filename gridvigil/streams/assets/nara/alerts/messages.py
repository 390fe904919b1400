"""An alert's message: the figure and what it rose from, the evidence and the likely fault."""

import math
from collections.abc import Callable
from functools import cached_property

from gridvigil.models.ages import DAY_S
from gridvigil.models.evidence import Factor
from gridvigil.models.wording import money, number
from gridvigil.streams.alerts.causes import CauseList, shortlist
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.scores import NaraScores, nara_scores
from gridvigil.streams.assets.nara.wording import describe_factor, newest_s, readings_described
from gridvigil.streams.assets.own_limits import OwnLimit


class AlertMessages:
    """The messages of the three rules. Nothing is worked out until an alert fires."""

    def __init__(
        self, inputs: NaraInputs, scores: NaraScores, causes: CauseList, own_eol: OwnLimit | None
    ) -> None:
        self._inputs, self._now, self._causes = inputs, scores, causes
        self._wording, self._own_eol = scores.nara_type.wording, own_eol

    def eol(self) -> str:
        category = self._inputs.nara.health_category.lookup(self._now.eol or 0.0)
        message = self._message(f"{self._eol()}, health category {category}")
        return f"{message} Its EoL is judged by {self._own_eol}." if self._own_eol else message

    def pof(self) -> str:
        rate = self._change(lambda found: found.pof.total if found.pof else None, number)
        chance = -math.expm1(-self._now.pof.total) if self._now.pof else 0.0
        return self._message(
            f"{rate} failures a year (chance of any: {number(100 * chance)} %). {self._eol()}"
        )

    def risk(self) -> str:
        risk = self._change(lambda found: found.risk.total if found.risk else None, money)
        currency = self._inputs.context.profile.money.currency
        return self._message(f"risk {risk} {currency} a year. {self._eol()}")

    @cached_property
    def _cause(self) -> Factor | None:
        return self._now.cause

    @cached_property
    def _before(self) -> NaraScores | None:
        """The scores before the newest events, if those brought the cause. So no past score is stored."""
        inputs = self._inputs
        time_s = newest_s(self._cause) if self._cause else None
        if time_s is None or time_s != inputs.history.newest_s() or inputs.as_of_s - time_s >= DAY_S:
            return None
        nara_type = self._now.nara_type
        return nara_scores(nara_type, nara_type.inputs(inputs.history.before(time_s), inputs.context))

    def _change(self, figure: Callable[[NaraScores], float | None], shown: Callable[[float], str]) -> str:
        now, was = figure(self._now) or 0.0, figure(self._before) if self._before else None
        rose = was is not None and was < now and shown(was) != shown(now)
        return f"{shown(was or 0.0)} → {shown(now)}" if rose else shown(now)

    def _eol(self) -> str:
        unknown_age = any(part.age_years is None for part in self._now.components)
        change = self._change(lambda found: found.eol, "{:.1f}".format)
        return f"EoL {change}{' or more' if unknown_age else ''}"

    def _message(self, figures: str) -> str:
        worst, asset = self._now.worst, self._inputs.history.asset
        part = worst.name.replace("_", " ")
        if self._cause is None:
            return f"{asset}: {figures}. The cause is the age of the {part}." + self._other_causes()
        earlier = self._before.factor(worst.name, worst.driver) if self._before else None
        if worst.compartment and worst.driver in ("gas", "oil"):
            part = worst.compartment.replace("_", " ")
        sentences = [
            f"{asset}: {figures}.",
            f"{part[0].upper()}{part[1:]}: {describe_factor(self._wording, self._cause, earlier)}.",
        ]
        if worst.driver == "gas" and (fault := self._fault()):
            sentences.append(f"The pattern fits {fault}.")
        if self._before is None and worst.eol_initial is not None:
            sentences.append(f"Its age alone would give EoL {worst.eol_initial:.1f}.")
        return " ".join(sentences) + self._other_causes()

    def _other_causes(self) -> str:
        """The causes that the main one hides. They count as reported, so the message must name them."""
        phrases = readings_described(self._wording, self._cause) if self._cause else set()
        others = [each for each in self._causes.phrases(sorted(self._causes.causes)) if each not in phrases]
        return f" Also found: {shortlist(others)}." if others else ""

    def _fault(self) -> str | None:
        assert self._inputs.dissolved_gas
        main_tank, worst = self._inputs.dissolved_gas.diagnosis(), self._now.worst
        diagnosis = main_tank.components.get(worst.compartment or worst.name, main_tank)
        return f"{diagnosis.description} ({diagnosis.fault})" if diagnosis.description else None

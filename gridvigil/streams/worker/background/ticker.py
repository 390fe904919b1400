"""Ticks the assets that are due, so that time passes for them with no event."""

from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.watermark import Watermark

# Few enough that events never wait long for the engine.
_ASSETS_AT_A_TIME = 16


class Ticker:
    def __init__(
        self,
        engine: Engine,
        schedule: Schedule,
        assignment: Assignment,
        watermark: Watermark,
        profile_label: str,
    ) -> None:
        self._engine, self._schedule, self._label = engine, schedule, profile_label
        self._assignment, self._watermark = assignment, watermark

    def __call__(self) -> bool:
        shards, now_s = self._assignment.own(self._schedule.shards()), self._watermark.time_s
        self._schedule.use_profile(shards, self._label)
        names = self._schedule.due(shards, now_s, _ASSETS_AT_A_TIME) if now_s > 0 else []
        if names:
            self._engine.tick(names, now_s)
        return bool(names)

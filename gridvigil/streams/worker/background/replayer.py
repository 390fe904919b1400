"""Replays late history, apart from the ticks, so that a long replay delays no other asset's alert."""

from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.watermark import Watermark
from gridvigil.system import clock


class Replayer:
    def __init__(
        self, engine: Engine, schedule: Schedule, assignment: Assignment, watermark: Watermark
    ) -> None:
        self._engine, self._schedule = engine, schedule
        self._assignment, self._watermark = assignment, watermark

    def __call__(self) -> bool:
        shards, now_s = self._assignment.own(self._schedule.shards()), self._watermark.time_s
        if now_s <= 0 or not (waiting := self._schedule.next_replay(shards)):
            return False
        self._schedule.put_replay_last(*waiting, clock.now_s())
        return self._engine.replay(waiting[0], lambda: self._watermark.time_s)

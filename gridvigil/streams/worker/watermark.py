"""How far a worker has caught up with its events."""

from dataclasses import dataclass

from gridvigil.system import clock


@dataclass
class Watermark:
    # Everything sent before this time has been taken. None is now.
    caught_up_s: float | None = None
    # Whether events are waiting, so that background work should give way.
    behind: bool = False

    @property
    def time_s(self) -> float:
        """Ticks go no further than this, or a backlog would look like silent feeds."""
        return clock.now_s() if self.caught_up_s is None else self.caught_up_s

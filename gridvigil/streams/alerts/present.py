"""What an alert's rule says now. A change keeps the words that it was published with."""

import msgspec

from gridvigil.streams.alerts.alert import digest
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.words import with_name


class PresentFinding(msgspec.Struct, frozen=True):
    why: str
    what: str
    value: float | str | None
    threshold: float | str | None
    evidence_s: float | None
    due_s: float | None
    origin: str
    # The asset has a monitor, so its evidence is renewed though nobody has been to it.
    monitored: bool = False

    @classmethod
    def of(cls, finding: Finding, asset: str, in_service: bool, monitored: bool) -> "PresentFinding":
        step = finding.next_step
        return cls(
            with_name(asset, finding.message()),
            step.words(in_service),
            finding.value,
            finding.threshold,
            finding.evidence_s,
            step.due_s,
            finding.origin,
            monitored,
        )

    @property
    def message(self) -> str:
        return f"{self.why} {self.what}".rstrip()

    @property
    def message_id(self) -> str:
        return digest(self.message)

"""What a rule has to say about an asset at one moment."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from gridvigil.streams.alerts.words import without_name

Severity = Literal["info", "warning", "critical"]
RANK: dict[Severity | None, int] = {None: 0, "info": 1, "warning": 2, "critical": 3}
# These rules follow from other evidence. That evidence's own rule makes a more useful headline.
DERIVED_RULES = ("eol", "pof", "risk", "gis_health", "gis_risk")
_FOR_RETURN = "It is out of service, so before it is energised,"


def worst(*severities: Severity | None) -> Severity | None:
    if "critical" in severities:
        return "critical"
    return "warning" if "warning" in severities else "info" if "info" in severities else None


def at_most(severity: Severity | None, highest: Severity) -> Severity | None:
    return min(severity, highest, key=RANK.__getitem__)


class NextStep(Struct, frozen=True):
    """What someone should do about a finding, in whole sentences."""

    what: str
    # For an asset that is out of service, if `what` speaks of load or of today.
    before_return: str = ""
    # For evidence that has grown old.
    when_stale: str = "Test or inspect it again."
    # When it is due, if that does not follow from the severity.
    due_s: float | None = None

    def words(self, in_service: bool) -> str:
        if in_service or not self.what:
            return self.what
        step = self.before_return.removeprefix("Before it is energised, ") or self.what
        return step if step.startswith(_FOR_RETURN) else f"{_FOR_RETURN} {step[0].lower()}{step[1:]}"


class Finding(Struct, frozen=True):
    """A rule that is tripped, or still inside its deadband. A rule with no finding is clear.

    Rules keep no memory: the alert's life cycle turns a run of findings into alerts.
    """

    rule: str
    subject: str
    # The level that is tripped now. None inside the deadband of the lowest level.
    severity: Severity | None
    # What changed, the evidence and the likely fault. Built only if there is an alert.
    message: Callable[[], str]
    value: float | str | None = None
    threshold: float | str | None = None
    # The level that an alert already at it keeps, allowing for the deadband. Defaults to `severity`.
    holds: Severity | None = None
    # What is wrong, such as the gases that are rising. One not yet reported fires the alert again.
    causes: frozenset[str] = frozenset()
    # The evidence behind it, such as "main_tank gas". Rules with one origin make one notification.
    origin: str = ""
    # Causes and sizes that another rule reports. They count as reported, and fire nothing.
    covers: frozenset[str] = frozenset()
    # How large some things are, above zero. One that has grown enough fires the alert again.
    sizes: tuple[tuple[str, float], ...] = ()
    # Causes inside their deadband. One that was reported stays so, and one that was not is still news.
    in_deadband: frozenset[str] = frozenset()
    # Describes the named causes and sizes, in whole sentences.
    describe: Callable[[Sequence[str]], str] | None = None
    # Whether the causes are other evidence than `origin`, so that news of them shares no notification.
    unrelated_causes: bool = False
    # Whether another rule has reported this `origin`. It joins that alert, even an old or answered one.
    joins_origin: bool = False
    next_step: NextStep = NextStep("")
    # When the newest evidence for it was taken. With None, it never grows old.
    evidence_s: float | None = None
    # For a fault that can be chronic: when the asset was last mended. Its alerts since are one standing case.
    case_since_s: float | None = None
    # A new event, such as an arc, which is news however well the case is known.
    sudden: bool = False
    # Set by `with_ages`: the evidence is too old to wake anyone.
    stale: bool = False
    # When planned work began that explains it. As a notice, it then notifies nobody.
    work_since_s: float | None = None

    def alert_inputs(self) -> tuple[object, ...]:
        """The parts of the finding that can change an alert."""
        known = self.causes, self.covers, self.in_deadband, self.sizes
        return self.rule, self.subject, self.severity, self.holds, self.sudden, *known

    def capped(self, highest: Severity) -> "Finding":
        return replace(self, severity=at_most(self.severity, highest), holds=at_most(self.holds, highest))

    def followed_sizes(self, reported: Mapping[str, float]) -> dict[str, float]:
        """`reported`, with any size that it lacks, and the growth that another rule reports."""
        followed = dict(self.sizes) | dict(reported)
        return followed | {
            name: max(size, followed[name]) for name, size in self.sizes if name in self.covers
        }

    def with_news(
        self, asset: str, causes: Collection[str], sizes: Mapping[str, float], grown_times: float, lead: bool
    ) -> "Finding":
        """For an alert that has reported these causes and sizes. With `lead`, the news opens the message."""
        new = sorted(self.causes.difference(causes))
        grown = [name for name, size in self.sizes if size >= grown_times * sizes.get(name, size)]
        worse = [name for name in grown if name not in new]
        if not (new or worse):
            return self
        describe = self.describe

        def message() -> str:
            assert describe
            news = [f"{what}: {describe(names)}" for what, names in (("New", new), ("Worse", worse)) if names]
            return f"{asset}: {' '.join(news)} In all: {without_name(asset, self.message())}"

        return replace(
            self,
            message=message if lead and describe else self.message,
            origin=f"{self.rule} causes" if self.unrelated_causes else self.origin,
        )

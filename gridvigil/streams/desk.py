"""`gridvigil.assess`: a desk study from Python."""

import time
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from gridvigil.calibration.loader import load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.streams.codec import as_json_values, to_json
from gridvigil.streams.events.event import Place
from gridvigil.streams.events.quantities import seconds
from gridvigil.streams.files.spool import Spool
from gridvigil.streams.processing.study import Study

Events = Iterable[Mapping[str, Any] | str | bytes]


def study(events: Events, as_of: str | date | None = None, profile: Profile | None = None) -> Study:
    now_s = time.time()
    as_of_s = now_s if as_of is None else seconds(as_of if isinstance(as_of, str) else as_of.isoformat())
    entries = ((_raw(event), Place(line=number)) for number, event in enumerate(events, 1))
    result = Study(profile or load_profile(), as_of_s)
    with Spool(entries, max(now_s, as_of_s), until_s=None if as_of is None else as_of_s) as spool:
        result.rejected += spool.rejected
        result.warnings += spool.joining.to_check()
        result.run(spool.by_asset())
    return result


def assess(events: Events, as_of: str | date | None = None, profile: Profile | None = None) -> dict[str, Any]:
    """What `gridvigil assess --json` prints, for events given as dictionaries or as JSON text."""
    done = study(events, as_of, profile)
    result: dict[str, Any] = as_json_values({"assets": dict(done.assessments()), **done.result()})
    return result


def _raw(event: Mapping[str, Any] | str | bytes) -> bytes:
    if isinstance(event, Mapping):
        return to_json(dict(event))
    return event.encode() if isinstance(event, str) else event

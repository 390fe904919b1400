"""The fixed times of registrations that have no date, and the registration that stores aliases."""

from collections.abc import Sequence

from gridvigil.streams.codec import to_json
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.registrations import UNDATED_S

# The time of a register's row that has no date. It is fixed, so a register that is sent again is a repeat
# and an edited one is a correction. It is early, so any dated registration overrides it.
UNDATED = iso(UNDATED_S)
# The time of what a file of results says about an asset. It is earlier still, so it only fills the gaps
# that a register leaves.
BESIDE_RESULTS = "1969-12-31T00:00:00Z"


def alias_registration(asset: str, aliases: Sequence[str]) -> bytes:
    return to_json({"asset": asset, "kind": "asset", "time": BESIDE_RESULTS, "aliases": aliases})

"""Limits on input, all far above real use. The manual's page on events lists them.

Those that bound the length of a field are defined with the fields' types.
"""

from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import MAX_COMPONENTS as MAX_COMPONENTS

MAX_EVENT_BYTES = 256 * 1024
MAX_BODY_BYTES = 32 * 1024 * 1024
MAX_EVENTS_IN_A_BODY = 200_000
MAX_NESTING = 8
# A clock set to the wrong zone is up to 14 hours ahead.
MAX_AHEAD_S = DAY_S
# Outages are planned years ahead. A longer one than this is a mistyped date, which would hide a dead monitor.
MAX_OUTAGE_AHEAD_S = 5 * 366 * DAY_S
MAX_OUTAGE_S = 366 * DAY_S

# For one asset.
MAX_RECORDS = 20_000
# An asset at `MAX_RECORDS` or `MAX_RECORD_BYTES` can still be retired, by this many more registrations.
SPARE_RETIREMENTS = 100
# Acknowledgements and shelves are never refused. Past this many, the oldest are forgotten.
MAX_ALERT_COMMANDS = 2_000
MAX_SAMPLES = 500_000
MAX_RECORD_BYTES = 16 * 1024 * 1024
MAX_CORRECTIONS_OF_ONE_EVENT = 1_000
# How many imports of one event can be undone. Past this, the earlier ones become permanent.
MAX_IMPORTS_OF_ONE_EVENT = 20

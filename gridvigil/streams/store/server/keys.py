"""The names of things in Redis. They, and what they hold, are the stored format."""

from gridvigil.streams.processing.totals import Group

FORMAT = 2
PREFIX = "gridvigil:"

# Hash: the format, the events topic's name and id, and counts over the store's life.
META = PREFIX + "meta"
# Hash: who is replacing the state, and what to tell the workers that wait for it.
CLOSED = PREFIX + "closed"
# The one worker that may commit just now, because its commits keep conflicting with those of others.
TURN = PREFIX + "turn"
# Hashes by partition: the next offset to take, and the offset below which a replay notifies nobody.
OFFSETS = PREFIX + "offsets"
QUIET_UNTIL = PREFIX + "quiet_until"
# Hashes by partition: what ties those offsets to one log, as OFFSET:FINGERPRINT. See kafka/offsets.
FINGERPRINTS = PREFIX + "fingerprints"
QUIET_FINGERPRINTS = PREFIX + "quiet_fingerprints"
# These lapse unless workers renew them. See presence.py.
STORE_ID = PREFIX + "store_id"
REFUSED_LATELY = PREFIX + "refused_lately"
SOURCE = PREFIX + "source"
SOURCE_CONTESTED = PREFIX + "source_contested"
# Hash by shard: the profile that its assets were last assessed with.
PROFILES = PREFIX + "profiles"
# Hash by time: each profile that the service has been started with, as JSON overrides.
PROFILE_CHANGES = PREFIX + "profile_changes"
SHARDS = PREFIX + "shards"
# Hashes by asset: a token that changes at every write, and the headline figures as JSON.
VERSIONS = PREFIX + "versions"
SUMMARIES = PREFIX + "summaries"
# The alerts now firing: a hash of JSON, and the same fields sorted most urgent first.
ALERTS = PREFIX + "alerts"
ALERTS_RANKED = PREFIX + "alerts_ranked"
RECENT_REJECTIONS = PREFIX + "recent_rejections"
# The latest imports and undoings as JSON, sorted by time.
IMPORTS = PREFIX + "imports"
# Sorted by time: every change that a person has made, and the latest changes of alerts.
AUDIT = PREFIX + "audit"
JOURNAL = PREFIX + "journal"
# Hash by deleted asset: how often each of its alerts had changed, so that if it returns no id repeats.
DELETED = PREFIX + "deleted"
# Hash by name: the saved mappings of columns and words.
MAPPINGS = PREFIX + "mappings"
# Hash by name: the latest report of each bridge.
BRIDGES = PREFIX + "bridges"

# Followed by an asset's name.
STATE = PREFIX + "standing:"
SNAPSHOT = PREFIX + "snapshot:"
LOG = PREFIX + "log:"
# Only while late history waits for its replay: the readings that thinning has dropped meanwhile.
BACKLOG = PREFIX + "backlog:"
# Followed by a shard: when each asset needs its tick, and the assessments yet to be published.
DUE = PREFIX + "due:"
UNPUBLISHED = PREFIX + "unpublished:"
# Followed by a shard: the assets whose late history is ready for its replay, longest waiting first.
REPLAYS = PREFIX + "replays:"
# Followed by a site: the assets that assess it as a whole, with their shards, and their peers' figures.
WATCHERS = PREFIX + "watchers:"
PEERS = PREFIX + "peers:"
# The same, followed by a circuit.
CIRCUIT_WATCHERS = PREFIX + "circuit_watchers:"
CIRCUIT_PEERS = PREFIX + "circuit_peers:"
# Followed by a site: the transformers that use its ambient, with their shards, and each measured ambient.
AMBIENT_USERS = PREFIX + "ambient_users:"
AMBIENT = PREFIX + "ambient:"
# Followed by a destination: its undelivered messages, and which worker is delivering them.
OUTBOX = PREFIX + "outbox:"
LEASE = PREFIX + "lease:"
# The receivers of alerts: a set of their names, and a hash of how many notifications each has taken.
RECEIVERS = PREFIX + "receivers"
DELIVERED = PREFIX + "delivered"
# Followed by a receiver: how the last tries went, what it refused, and the alerts that an Alertmanager holds.
ATTEMPTS = PREFIX + "attempts:"
SET_ASIDE = OUTBOX + "refused:"
INCIDENTS = PREFIX + "incidents:"
# Followed by a receiver: its reminders so far, by asset, and whether it is in a flood.
REMINDERS = PREFIX + "reminders:"
FLOOD = PREFIX + "flood:"
# Followed by a scope: its groups, highest risk first.
GROUPS = PREFIX + "groups:"


def totals(group: Group) -> str:
    return f"{PREFIX}totals:{group[0]}:{group[1]}"


def ranked(group: Group) -> str:
    """A group's assets, worst first."""
    return f"{PREFIX}ranked:{group[0]}:{group[1]}"

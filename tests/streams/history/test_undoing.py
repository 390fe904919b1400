"""Undoing an import leaves a history as though that import had never been sent."""

from itertools import permutations, product

from hypothesis import example, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from gridvigil.streams.events import limits
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.snapshot import history_from, log_of, snapshot_of

DAY_S = 86400.0
FIELDS = {"dga": ("h2_ppm", "ch4_ppm"), "asset": ("voltage_kv", "rating_mva")}


def field_values(kind):
    """Each way to give one or both of the kind's fields, in either order."""
    orders = [names for length in (1, 2) for names in permutations(FIELDS[kind], length)]
    return [
        dict(zip(names, values, strict=True))
        for names in orders
        for values in product([1.0, 2.0], repeat=len(names))
    ]


# Listed in full, as one draw for an event is much quicker than one for each of its parts. The plainest
# come first, for Hypothesis to shrink to, and are repeated to make them the likeliest.
EVENTS = [
    Event("T1", kind, day * DAY_S, "", "manual", revision, fields | withdrawal)
    for revision in (0, 0, 0, 1)
    for withdrawal in ({}, {}, {}, {}, {"withdrawn": True}, {"withdrawn": False})
    for kind in FIELDS
    for day in (1, 2)
    for fields in field_values(kind)
]
BATCHES = st.tuples(
    st.sampled_from(["import", "import", "overwrite", "feed"]),
    st.lists(st.sampled_from(EVENTS), min_size=1, max_size=3),
)


def marked(number, how, batch):
    import_id = "" if how == "feed" else f"i{number}"
    return [replace(event, import_id=import_id, overwrite=how == "overwrite") for event in batch]


def undo(import_id):
    return Event("T1", "undo", 9 * DAY_S, "", "manual", 0, {"undoes": import_id, "by": "Ada"})


def folded(events, history=None):
    history = history or History("T1")
    for event in events:
        history.fold(event)
    return history


def visible_state(history):
    effective = {identity: history.versions_of(identity).effective for identity in history.identities()}
    samples = history.manual("dga")
    return (
        effective,
        history.registration,
        samples.times_s.tolist(),
        history.newest_events(),
        bool(history.events),
    )


def batch_of(how, h2_ppm, days=(1,), revision=0):
    return how, [Event("T1", "dga", day * DAY_S, "", "manual", revision, {"h2_ppm": h2_ppm}) for day in days]


@settings(max_examples=600)
@given(st.lists(BATCHES, min_size=1, max_size=5), st.permutations(range(5)), st.integers(0, 4))
# Cases that are seldom drawn: a revision, an overwrite with an earlier value, and overlapping imports.
@example([batch_of("import", 1.0, revision=1), batch_of("import", 2.0), batch_of("import", 3.0)], [2], 0)
@example([batch_of("feed", 1.0), batch_of("feed", 2.0), batch_of("overwrite", 1.0)], [2], 0)
@example([batch_of("import", 1.0, days=(1, 2)), batch_of("import", 1.0)], [1, 0], 0)
def test_any_imports_undone_in_any_order_are_as_if_never_sent(sent, order, kept):
    batches = [marked(number, *each) for number, each in enumerate(sent)]
    imports = [number for number, (how, _) in enumerate(sent) if how != "feed"]
    undone = [number for number in order if number in imports][kept % (len(imports) + 1) :]
    stored = snapshot_of(folded(event for batch in batches for event in batch))

    history = history_from("T1", stored, log_of(undo(f"i{number}") for number in undone))

    never_sent = folded(e for number, batch in enumerate(batches) if number not in undone for e in batch)
    assert visible_state(history) == visible_state(never_sent)


def sample(h2_ppm, import_id, day=1, source="manual", **more):
    return Event("T1", "dga", day * DAY_S, "", source, 0, {"h2_ppm": h2_ppm}, import_id, **more)


def test_a_replay_of_an_overwrite_does_not_undo_a_later_correction():
    sent = [sample(10.0, "a"), sample(100.0, "b"), sample(10.0, "c", overwrite=True), sample(12.0, "d")]
    assert folded(sent[:3]).newest_events()["dga"]["h2_ppm"] == 10
    assert folded(sent + sent).newest_events()["dga"]["h2_ppm"] == 12


def test_what_is_kept_of_imports_stays_bounded():
    nightly = folded(sample(5.0, f"night {number}") for number in range(10 * limits.MAX_IMPORTS_OF_ONE_EVENT))
    assert nightly.provenance.size_bytes < 10_000
    assert folded([undo("night 0")], nightly).events == 1

    hourly = folded(sample(5.0, "a", day=hour / 24, source="online") for hour in range(24 * 200))
    kept = len(hourly.online("dga"))
    assert kept < 400
    assert history_from("T1", snapshot_of(hourly)).provenance.size_bytes < 300 + 8 * kept
    assert folded([undo("a")], hourly).events == 0

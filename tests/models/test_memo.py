"""A remembered result is given again only while its inputs stand."""

from gridvigil.models.memo import remembering
from gridvigil.streams.history.history import History
from tests.support.cause_table import on
from tests.support.live_assets import parsed


def test_samples_are_shared_within_a_batch_and_not_kept_after_it():
    history = History("A")
    history.fold(parsed(on(0, "dga", h2_ppm=5)))
    with remembering():
        first = history.manual("dga")
        assert history.manual("dga") is first
    assert history.manual("dga") is not first


@remembering()
def test_every_kind_of_change_shows_at_once():
    history, seen = History("A"), []
    for event in (
        on(1, "dga", h2_ppm=5, ch4_ppm=1),
        on(2, "dga", h2_ppm=6),
        on(2, "dga", ch4_ppm=2),
        on(2, "dga", h2_ppm=7, revision=1),
        on(2, "dga", withdrawn=True, revision=2),
        on(3, "service", in_service=False),
        on(3, "service", in_service=True, revision=1),
    ):
        history.fold(parsed(event))
        gas = history.manual("dga")
        seen.append((gas.latest("h2_ppm").value, gas.latest("ch4_ppm").value, history.in_service))
    assert seen == [
        (5, 1, True),
        (6, 1, True),
        (6, 2, True),
        (7, 2, True),
        (5, 1, True),
        (5, 1, False),
        (5, 1, True),
    ]

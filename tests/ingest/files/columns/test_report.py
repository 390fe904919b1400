"""What the report says of a table, read or not."""

import pytest


def test_the_report_leads_with_counts_and_doubts_and_ends_with_what_was_not_recognised(take):
    spare = range(40)
    taken = take("date,H2," + ",".join(f"x{n}" for n in spare), "2024-01-31,8" + "," * len(spare))
    first, doubt, units, *_, last = taken.report.lines()
    assert first.endswith("1 row gave 1 dga events")
    assert (doubt.startswith("  check: no column names the asset"), units) == (
        True,
        '  units assumed: ppm for "H2"',
    )
    assert last.endswith('"x11" and 28 more')
    assert taken.table.warnings == taken.table.notes


@pytest.mark.parametrize("heading", ["asset,date,G1", "asset,When,H2 limit", "asset,date,H2"])
def test_a_table_that_is_not_read_still_shows_its_columns(take, heading):
    taken = take(heading, *(f"A,0{day}/02/2024,{day}0" for day in range(3, 8)))
    assert taken.question
    assert (taken.table.read, list(taken.report.lines())) == (False, [])
    examples = [column.examples for column in taken.table.columns]
    assert examples == [["A"], ["03/02/2024", "04/02/2024", "05/02/2024"], ["30", "40", "50"]]


def test_words_that_were_not_understood_are_listed_for_mapping(take):
    taken = take("asset,date,tank,fluid,H2", "A,2024-01-31,Turret,Askarel,8", "B,2024-01-31,Main,Oil,8")
    assert taken.table.unknown_words == {"fluid": ["Askarel"], "tank": ["Turret"]}


def test_options_that_match_nothing_are_listed_and_not_printed(take):
    options = {"asset": "T1", "date": "2024-01-31", "component": "OLTC"}
    options |= {
        "columns": {"Foo": "h2_ppm", "G1": "ch4_ppm"},
        "values": {"XF": "transformer", "P": "reactor"},
    }
    taken = take("asset,date,Type,tank,G1", "A,2024-01-31,P,Main,8", **options)
    mapping = ["--column 'Foo=h2_ppm'", "--value 'XF=transformer'"]
    assert taken.report.unmatched == [*mapping, "--asset 'T1'", "--date '2024-01-31'", "--component 'OLTC'"]
    assert "Foo" not in "".join(taken.report.lines())
    assert take("asset,date,Type,tank,G1", ",,P,,8", **options).report.unmatched == mapping


def test_options_that_events_do_not_need_are_listed(take):
    taken = take('{"asset": "A", "kind": "dga", "h2_ppm": 8}', asset="T1", date="2024-01-31")
    assert taken.report.unmatched == ["--asset 'T1'"]


def test_a_column_of_types_with_no_known_word_lists_them(take):
    assert take("asset,Type,Site", "A,PTX,Elm").table.unknown_words == {"Type": ["PTX"]}

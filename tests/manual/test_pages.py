import json
import re
import tomllib

import pytest

from tests.support.manual import PAGES, ROOT, blocks, name_of

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@each_page
def test_every_block_says_what_it_is_and_parses_as_that(page):
    assert blocks(page, "") == []
    for text in blocks(page, "toml"):
        assert tomllib.loads(text)
    for text in blocks(page, "json"):
        assert json.loads("[" + re.sub(r"}\n{", "},{", text) + "]")


@each_page
def test_every_row_of_a_table_has_as_many_cells_as_its_heading(page):
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text(), re.MULTILINE):
        rows = table.splitlines()
        assert re.fullmatch(r"(\|---)+\|", rows[1]), rows[0]
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1, rows[0]


def test_every_source_file_that_the_manual_names_exists():
    """A page may name a file by the end of its path, as in `condition/gas.py`."""
    folders = ("benchmarks", "deploy", "examples", "gridvigil", "tests")
    paths = [f"/{path.relative_to(ROOT)}" for folder in folders for path in (ROOT / folder).rglob("*")]
    named = {
        (name_of(page), name)
        for page in PAGES
        for name in re.findall(r"`([\w/]+\.py|(?:gridvigil|tests)/[\w/.]+)`", page.read_text())
    }
    assert named
    assert {
        each for each in named if not any(path.endswith(f"/{each[1].rstrip('/')}") for path in paths)
    } == set()


def test_the_readme_leads_to_the_index_and_the_index_to_every_page():
    def linked_from(page):
        return {(page.parent / path).resolve() for path in re.findall(r"\]\(([^)#]+)", page.read_text())}

    readme, index = ROOT / "README.md", ROOT / "docs/README.md"
    assert index in linked_from(readme)
    assert set(PAGES) - linked_from(index) == {readme, index}

"""`gridvigil report`: its figures, its page and its workbook."""

import json
import re
from html.parser import HTMLParser

import openpyxl
import pytest
from pytest import approx

from gridvigil.studies.fleet_report.formats.sheet import three_figure_format
from tests.support.assessing import gridvigil as run
from tests.support.browsing import AWKWARD, AWKWARD_SITE
from tests.support.manual import ROOT
from tests.support.planning import TODAY, reactor

FLEET = [ROOT / "examples" / f"{name}.jsonl" for name in ("network", "work-done", "substation", "gis")]
ASKED = [*FLEET, "--as-of", "2026-01-01"]
BUDGET = ["--budget", "4000000"]
SECTIONS = [
    "Summary",
    "Actions",
    "Health and criticality",
    "How risk moved over the year",
    "Forecast",
    "The plan",
    "What is missing or assumed",
    "Methods and profile",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.texts, self.tags, self.links = [], [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        if data.strip() and self.tags and self.tags[-1] != "style":
            self.texts.append((self.tags[-1], data.strip()))

    def within(self, *tags):
        return [text for tag, text in self.texts if tag in tags or not tags]


def rows_of(sheet):
    heading, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(heading, row, strict=False)) for row in rows]


def written(folder, *arguments):
    done = run("report", *arguments, "--json", "--out", folder / "r")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), Page(folder / "r.html"), openpyxl.load_workbook(folder / "r.xlsx")


def file_of(folder, events):
    (folder / "events.jsonl").write_text("\n".join(map(json.dumps, events)))
    return folder / "events.jsonl"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return written(tmp_path_factory.mktemp("report"), *ASKED, *BUDGET)


def test_its_figures_are_those_of_the_other_commands(report, answer, tmp_path):
    data, assessed = report[0], answer("assess", *ASKED)
    assert data["totals"]["risk"] == assessed["network"]["risk"]
    assert data["lead_asset_risk"] == assessed["network"]["lead_asset_risk"]
    assert {each["asset"]: each["eol_range"] for each in data["assets"]} == {
        name: each.get("eol_range") for name, each in assessed["assets"].items()
    }
    chosen = answer("plan", *ASKED, *BUDGET, "--out", tmp_path / "plan.csv")
    assert data["plan"]["interventions"] == chosen["interventions"] != []
    forecast = answer("forecast", *ASKED, "--years", 20, "--plan", tmp_path / "plan.csv")
    assert data["forecast"]["with_plan"]["years"] == forecast["with_plan"]["years"]
    then = answer("assess", *FLEET, "--as-of", "2025-01-01")["network"]["risk"]["total"]
    moved = sum(row["Change in risk a year (GBP)"] for row in rows_of(report[2]["Change by cause"]))
    assert moved == approx(assessed["network"]["risk"]["total"] - then, abs=1)


def test_the_page_is_one_file_with_every_section_and_no_script(report):
    page = report[1]
    assert page.within("h2") == [f"{number}. {title}" for number, title in enumerate(SECTIONS, 1)]
    assert page.tags.count("svg") == 2 and "script" not in page.tags
    assert [link for link in page.links if not link.startswith(("#", "data:"))] == []
    assert report[0]["profile"]["label"] in " ".join(page.within())


def test_headings_are_words_and_money_has_three_figures(report):
    _, page, workbook = report
    headings = [cell for sheet in workbook.worksheets[1:] for cell in rows_of(sheet)[0]]
    assert [each for each in (*page.within("h1", "h2", "h3", "th", "dt"), *headings) if "_" in each] == []
    money = re.findall(r"\d{1,3}(?:,\d{3})+(?= GBP|$| to )", "\n".join(page.within()), re.MULTILINE)
    assert len(money) > 100
    assert [each for each in money if len(each.replace(",", "").rstrip("0")) > 3] == []


def test_the_workbook_has_every_row_as_numbers(report):
    data, _, workbook = report
    rows = rows_of(workbook["Assets"])
    assert [(row["Asset"], row["Risk a year (GBP)"]) for row in rows] == [
        (each["asset"], approx(each["risk"]["total"])) for each in data["assets"]
    ]
    years = rows_of(workbook["Forecast"])
    assert [[row[f"{end} risk with no work (GBP)"] for end in ("Lowest", "Highest")] for row in years] == [
        approx(year["risk_range"]) for year in data["forecast"]["years"]
    ]
    assert [row["Asset"] for row in rows_of(workbook["Work done"])] == ["SGT1", "R1"]
    assert all(sheet.freeze_panes and sheet.auto_filter.ref for sheet in workbook.worksheets[1:])


@pytest.mark.parametrize(
    ("amount", "shape"),
    [(999.4, "#,##0"), (999.6, '#,##0.00," k"'), (16345, '#,##0.0," k"'), (216e6, '#,##0,," M"')],
)
def test_a_cell_shows_three_figures(amount, shape):
    assert three_figure_format(amount) == shape


def test_names_stay_text(tmp_path):
    names = [AWKWARD, "=1+1", "</style><script>x</script>", "{{ 7 * 7 }}"]
    events = file_of(tmp_path, [reactor(name, 60, site=AWKWARD_SITE) for name in names])
    _, page, workbook = written(tmp_path, events, "--as-of", TODAY, "--site", AWKWARD_SITE, "--budget", 1e9)
    assert set(names) <= set(page.within("td")) and not {"script", "img"} & set(page.tags)
    assert page.within("h1") == [f"Asset health and risk at {AWKWARD_SITE}"]
    assert {row["Asset"] for row in rows_of(workbook["Plan"])} == set(names)
    assert "f" not in {cell.data_type for sheet in workbook for row in sheet.rows for cell in row}


def test_a_fleet_with_no_risk_says_so_and_shows_no_zero(tmp_path):
    data, page, _ = written(tmp_path, file_of(tmp_path, [reactor("A", None)]), "--as-of", TODAY)
    assert (data["forecast"], data["plan"]) == (None, None)
    assert page.within("b")[0] == "Not known"
    assert "Installation date" in page.within("td")


def test_a_plan_that_is_given_is_shown_in_place_of_a_chosen_one(tmp_path):
    data, page, _ = written(tmp_path, FLEET[0], "--as-of", "2026-01-01", "--plan", ROOT / "examples/plan.csv")
    assert data["plan"] is None and data["forecast"]["with_plan"]["interventions"]
    assert "This work was given as the plan. It was not chosen by gridvigil." in page.within("p")


def test_by_default_both_files_are_named_for_the_day(gridvigil, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert gridvigil("report", FLEET[2], "--as-of", "2025-07-01").returncode == 0
    assert sorted(each.name for each in tmp_path.iterdir()) == [
        f"gridvigil-report-2025-07-01.{ending}" for ending in ("html", "xlsx")
    ]


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (["--out", "r.pdf"], "print the HTML file from a browser"),
        (["--out", "nowhere/r.html"], "there is no folder nowhere"),
        (["--site", "Atlantis"], "Atlantis"),
        (["--risk-target", "1"], "with the nearest plan"),
    ],
)
def test_a_report_that_cannot_be_made_says_why_and_writes_nothing(
    gridvigil, tmp_path, monkeypatch, options, why
):
    monkeypatch.chdir(tmp_path)
    done = gridvigil("report", FLEET[0], "--as-of", "2026-01-01", *options)
    assert (done.returncode, why in done.stderr, list(tmp_path.iterdir())) == (2, True, [])

"""Importing files on the Data page: the preview, options, mappings, the outcome and undoing."""

import re
import tomllib
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.browsing import AWKWARD, event
from tests.support.services import wait_until

pytestmark = pytest.mark.services
PANEL = "Import files"
GASES = "Equipment,Sample date,Hydrogen,Acetylene\n"
REGISTER = "Asset,Serial number,Type,Site,Installed\n0042,SN-7,transformer,Beauly,1998\n"
CODED = "Asset,Date,Type,Water (ppm),<i>X9</i>\nT1,2024-01-05,PTX,9,0.25\nT2,2024-01-05,transformer,8,0.1\n"


class DataPage:
    def __init__(self, screen, node):
        self.screen, self.page = screen, screen.open(node, "data")
        self.panel, self.dialog = screen.panel(PANEL), self.page.get_by_role("dialog")
        self.outcome = self.panel.get_by_role("status")

    def choose(self, **files):
        self.panel.locator("input[type=file]").set_input_files(
            [
                {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
                for name, text in files.items()
            ]
        )

    def part(self, name):
        """A file, or a section of the preview."""
        return self.panel.get_by_role("group", name=name, exact=True)

    def unfold(self, file, name):
        button = self.part(file).get_by_role("button", name=re.compile(f"^{name}"))
        expect(self.outcome).not_to_contain_text("Reading")
        if button.get_attribute("aria-expanded") == "false":
            button.click()
        return self.part(file)

    def press(self, name="Import"):
        self.outcome.get_by_label("Your name").fill("<u>Ana</u>")
        self.outcome.get_by_role("button", name=name, exact=True).click()

    def take(self, **files):
        self.choose(**files)
        self.press()
        expect(self.outcome).to_contain_text("The import")


@pytest.fixture
def data(screen, node):
    return DataPage(screen, node)


def hydrogen(node, asset):
    return node.get(f"readings/{asset}")["items"][0]["values"]["h2_ppm"]


def test_a_register_and_its_results_are_previewed_together_and_imported(data, node):
    results = "Equipment,Serial number,Sample date,Hydrogen,Acetylene\n42,SN-7,2024-03-01,12345.6,2\n"
    results += "".join(f"T9,,2024-03-{day:02},-4,0\n" for day in range(1, 9))
    data.choose(register=REGISTER, results=results, spare=GASES + "T5,2024-01-01,1,0\n")
    data.part("spare.csv").get_by_role("button", name="Remove").click()
    expect(data.part("New assets").locator("code")).to_have_text(["0042", "T9"])
    expect(data.part("Ids joined").get_by_role("row").nth(1)).to_contain_text(re.compile("^420042.*erial"))
    sample = data.part("Sample rows, as understood").get_by_role("row").filter(has_text="12,345.6")
    expect(sample).to_contain_text(re.compile("^00421 Mar 2024.*H₂ 12,345.6 ppm C₂H₂ 2 ppm"))
    expect(data.part("Refused").locator("summary")).to_have_text(
        [re.compile(r"^8 cells: .*results.csv lines 3, 4, 5, 6, 7, …")]
    )
    assert node.get("status")["events_processed"] == 0

    data.press()
    expect(data.outcome).to_contain_text(re.compile("The import added .* Refused: 8 cells"))
    assert hydrogen(node, "0042") == [12345.6]
    listed = data.screen.panel("Imports").get_by_role("listitem")
    expect(listed).to_contain_text(re.compile("UTC<u>Ana</u>register.csv, results.csv.*for 2 assets"))
    listed.get_by_text("8 cells refused").click()
    expect(listed.get_by_text("lines 3, 4")).to_be_visible()


def test_options_belong_to_one_file(data, node):
    readings = "Date,Hydrogen,Acetylene\n2024-03-01,{},0\n"
    data.choose(north=readings.format(11), south=readings.format(22))
    data.unfold("north.csv", "Options").get_by_label("Asset").fill(AWKWARD)
    rows = data.part("Sample rows, as understood").locator("td b")
    expect(rows).to_have_text([AWKWARD, "south"])
    data.press()
    expect(data.outcome).to_contain_text("The import added")

    data.choose(north=readings.format(33))
    expect(rows).to_have_text(["north"])
    expect(data.unfold("north.csv", "Options").get_by_label("Asset")).to_have_value("")
    data.part("north.csv").get_by_label("Asset").fill("T8")
    expect(rows).to_have_text(["T8"])
    data.choose(north=readings.format(44))
    expect(data.panel).to_contain_text("took the place of the file of that name")
    expect(rows).to_have_text(["north"])


def test_a_file_that_stops_at_a_question_is_mended_on_the_page(data, node):
    data.screen.expecting("422")
    data.choose(lab=GASES + "T7,03/04/2024,18,0\n")
    expect(data.outcome).to_contain_text("Nothing can be imported")
    expect(data.part("Refused")).to_contain_text("--day-first")
    data.part("lab.csv").get_by_label("Dates").select_option(label="Day first")
    data.part("lab.csv").get_by_label("Asset").fill("T8")
    expect(data.part("To check")).to_contain_text(re.compile("--asset.*matched nothing"))
    data.press()
    expect(data.outcome).to_contain_text("The import added 1 event")
    assert node.get("assets/T7")["latest"]["dga"]["time"].startswith("2024-04-03")


def test_the_outcome_is_true_and_a_typo_can_be_overwritten(data, node):
    right, typo = GASES + "T1,2024-03-01,18,0\n", GASES + "T1,2024-03-01,180,0\n"
    data.take(right=right)
    data.choose(right=right)
    expect(data.outcome).to_contain_text("Nothing would change. All is already held")
    expect(data.outcome.get_by_role("button")).to_have_count(0)

    data.choose(typo=typo)
    data.part("right.csv").get_by_role("button", name="Remove").click()
    expect(data.part("Values that change")).to_contain_text("H₂ 18 ppm → 180 ppm")
    data.press()
    expect(data.outcome).to_contain_text("The import changed 1 event")

    data.choose(right=right, other=GASES + "T2,2024-03-01,5,0\n")
    expect(data.part("Not taken")).to_contain_text("H₂ 180 ppm → 18 ppm")
    data.press()
    expect(data.outcome).to_contain_text("The import added 1 event. 1 event was not taken.")
    assert hydrogen(node, "T1") == [180]
    data.press("Overwrite 1 event")
    expect(data.outcome).to_contain_text("The import changed 1 event.")
    assert hydrogen(node, "T1") == [18]


def test_an_import_is_undone_with_who_and_why(data, node):
    data.take(right=GASES + "T1,2024-03-01,18,0\n")
    data.take(typo=GASES + "T1,2024-03-01,180,0\nT2,2024-03-01,5,0\n")
    listed = data.screen.panel("Imports").get_by_role("listitem").filter(has_text="typo.csv")
    expect(listed).to_contain_text("1 new, 1 changed")
    listed.get_by_role("button", name="Undo").click()
    data.dialog.get_by_role("button", name="Cancel").click()
    assert hydrogen(node, "T1") == [180]
    listed.get_by_role("button", name="Undo").click()
    data.dialog.get_by_label("Reason").fill("<b>Wrong</b> file")
    data.dialog.get_by_role("button", name="Undo the import").click()
    expect(listed).to_contain_text(re.compile("Undone by <u>Ana</u>, .* UTC: <b>Wrong</b> file"))
    expect(listed.get_by_role("button")).to_have_count(0)
    expect(data.outcome).to_contain_text("Importing will")
    assert hydrogen(node, "T1") == [18]
    assert [each["asset"] for each in node.get("assets", view="summary")["items"]] == ["T1"]
    data.press()
    expect(listed.get_by_role("button", name="Undo")).to_be_visible()
    assert hydrogen(node, "T1") == [180]


def test_a_column_and_a_word_are_mapped_and_the_mapping_is_used_again(data, node):
    data.choose(january=CODED)
    file = data.unfold("january.csv", "Columns")
    expect(data.screen.row(PANEL, "<i>X9</i>")).to_contain_text(re.compile("0.25.*Ignored"))
    file.get_by_role("button", name="Map <i>X9</i>").click()
    data.dialog.get_by_label("Meaning").select_option("furan_ppb")
    expect(data.dialog.get_by_label("Unit in the file")).to_have_value("")
    data.dialog.get_by_label("Unit in the file").select_option(label="ppm")
    data.dialog.get_by_role("button", name="Map").click()
    rows = data.part("Sample rows, as understood")
    expect(rows).to_contain_text("Furan 100 ppb")
    file.get_by_role("button", name="Map the word PTX").click()
    data.dialog.get_by_label("Meaning").fill("reactor")
    data.dialog.get_by_role("button", name="Map").click()
    expect(file.get_by_role("button", name="Map the word PTX")).to_have_count(0)

    file.get_by_role("button", name="Save mapping").click()
    data.dialog.get_by_label("Name").fill("North / <lab>")
    data.dialog.get_by_role("button", name="Save").click()
    with data.page.expect_download() as download:
        file.get_by_role("button", name="Download mapping").click()
    assert tomllib.loads(download.value.path().read_text()) == {
        "columns": {"<i>X9</i>": "furan (ppm)"},
        "values": {"PTX": "reactor"},
    }

    data.page.reload()
    data.choose(february=CODED.replace("01-05", "02-05"))
    file = data.unfold("february.csv", "Columns")
    expect(rows).not_to_contain_text("Furan")
    file.get_by_label("Saved mapping").select_option("North / <lab>")
    data.press()
    expect(data.outcome).to_contain_text("The import added")
    assert node.get("assets/T1")["type"] == "reactor"
    assert node.get("readings/T1")["items"][0]["values"]["furan_ppb"] == [250]

    file.get_by_role("button", name="Delete mapping").click()
    data.dialog.get_by_role("button", name="Delete").click()
    expect(file.get_by_label("Saved mapping").get_by_role("option")).to_have_text(["None"])
    assert node.get("mappings")["total"] == 0


@pytest.mark.parametrize(
    ("tank", "shown"),
    [("Tap changer", "Tap changer"), ("Diverter", "diverter"), ("Selector", "selector")],
)
def test_a_recognised_column_can_be_given_to_another_tank(screen, fleet, tank, shown):
    data = DataPage(screen, fleet)
    data.choose(lab=GASES + "T1,2024-03-01,18,7\n")
    data.unfold("lab.csv", "Columns").get_by_role("button", name="Map Acetylene").click()
    expect(data.dialog.get_by_label("Meaning")).to_have_value("c2h2_ppm")
    data.dialog.get_by_role("combobox", name="Tank").select_option(label=tank)
    data.dialog.get_by_role("button", name="Map").click()
    moved = data.part("Sample rows, as understood").get_by_role("row").filter(has_text="C₂H₂ 7 ppm")
    expect(moved).to_contain_text(shown)


def test_one_unit_is_given_to_every_gas_of_a_file_that_was_not_read(screen, fleet):
    screen.expecting("422")
    data = DataPage(screen, fleet)
    data.choose(lab="Asset,Date,H2,CH4,C2H4,CO\nT1,2024-03-01,0.0015,0.0007,0.0004,0.021\n")
    expect(data.part("lab.csv")).to_contain_text("Not read")
    data.part("lab.csv").get_by_role("button", name="Map H2").click()
    data.dialog.get_by_label("Unit in the file").select_option(index=2)
    data.dialog.get_by_label("Also for CH4, C2H4, CO").check()
    data.dialog.get_by_role("button", name="Map").click()
    # 1 % by volume is 10,000 ppm.
    expect(data.part("Sample rows, as understood")).to_contain_text(
        "H₂ 15 ppm CH₄ 7 ppm C₂H₄ 4 ppm CO 210 ppm"
    )


def test_a_workbook_is_previewed_sheet_by_sheet(screen, fleet):
    data = DataPage(screen, fleet)
    book, content = openpyxl.Workbook(), BytesIO()
    for title, hydrogen_ppm in (("North", 11), ("South", 22)):
        sheet = book.create_sheet(title)
        sheet.append(["Asset", "Date", "Hydrogen", "Methane"])
        sheet.append([f"{title} T1", "2024-03-01", hydrogen_ppm, 3])
    book.save(content)
    chosen = {"name": "lab.xlsx", "mimeType": "application/octet-stream", "buffer": content.getvalue()}
    data.panel.locator("input[type=file]").set_input_files(chosen)
    expect(data.part("New assets").locator("code")).to_have_text(["North T1", "South T1"])
    expect(data.unfold("lab.xlsx", "Columns").get_by_role("button", name="Map Hydrogen")).to_have_count(2)
    data.unfold("lab.xlsx", "Options").get_by_label("Sheet").fill("South")
    expect(data.part("New assets").locator("code")).to_have_text(["South T1"])


def test_an_import_whose_reply_is_lost_is_tried_again_as_the_same_import(data, node):
    data.screen.expecting("net::ERR_")
    data.page.route("**/api/v1/imports", lambda route: route.abort(), times=1)
    data.choose(lab="Date,Hydrogen,Acetylene\n2024-03-01,18,0\n")
    expect(data.outcome).to_contain_text("does not answer")
    data.outcome.get_by_role("button", name="Try again").click()
    data.unfold("lab.csv", "Options").get_by_label("Asset").fill("T8")
    expect(data.part("New assets")).to_contain_text("T8")

    data.page.route("**/api/v1/imports", lambda route: (route.fetch(), route.abort()), times=1)
    data.press()
    expect(data.outcome).to_contain_text("may be incomplete")
    expect(data.part("lab.csv").get_by_label("Asset")).to_have_value("T8")
    data.outcome.get_by_role("button", name="Try again").click()
    expect(data.outcome).to_contain_text("All is already held. The earlier try may have stored")
    assert (hydrogen(node, "T8"), node.get("imports")["total"]) == ([18], 1)


def test_a_late_reply_is_not_taken_for_one_about_newer_options(screen, fleet):
    data = DataPage(screen, fleet)
    data.choose(lab="Date,Hydrogen,Acetylene\n2024-03-01,18,0\n")
    asset = data.unfold("lab.csv", "Options").get_by_label("Asset")
    held = []
    data.page.route("**/api/v1/imports", lambda route: held.append(route))

    def request_held(count):
        # The browser's events are handled only during a call to it.
        wait_until(lambda: data.page.title() and len(held) == count, what="a request")

    asset.fill("First")
    request_held(1)
    asset.fill("Second")
    held[0].continue_()
    request_held(2)
    expect(data.outcome).to_have_text("Reading…")
    expect(data.part("New assets")).not_to_contain_text("First")
    held[1].continue_()
    expect(data.part("New assets")).to_contain_text("Second")
    expect(data.outcome.get_by_role("button", name="Import")).to_be_visible()


def test_dropped_files_are_added_unless_they_are_too_large(screen, fleet):
    data = DataPage(screen, fleet)
    dropped = data.page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "lab.csv"));
          transfer.items.add(new File([new Uint8Array(33 * 2 ** 20)], "huge.csv"));
          return transfer;
        }""",
        GASES + "T1,2024-03-01,18,0\n",
    )
    data.panel.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
    expect(data.panel).to_contain_text("huge.csv was left out")
    expect(data.outcome).to_contain_text("Importing will add 1 event.")


def test_a_refusal_shows_when_it_came_and_its_asset(data, node):
    node.http.post("/api/v1/events", json=event("T7", "dga", h2_ppm="<script>"))
    expect(data.screen.panel("Rejected events").get_by_role("row").nth(1)).to_contain_text(
        re.compile(r"^\d+ \w+ \d{4}.*T7.*h2_ppm.*<script>")
    )

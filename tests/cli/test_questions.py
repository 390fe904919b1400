"""Every command that asks a question of files or of a service. They are found from the command tree."""

import json
import re
import shlex

import pytest
from pytest import approx

from gridvigil.cli import questions
from tests.support.manual import ROOT, commands, example_of
from tests.support.running import Node
from tests.support.services import wait_until

EXAMPLES = ROOT / "examples"
NAMES = ("network", "gis", "gis-survey", "substation", "hvdc-link", "heat", "work-done")
FILES = [EXAMPLES / f"{name}.jsonl" for name in NAMES]
READ_TOKEN, WRITE_TOKEN = "r" * 16, "w" * 16


def options_of(command):
    return {parameter.opts[0] for parameter in command.params if parameter.opts[0].startswith("--")}


COMMANDS = commands()
QUESTIONS = [
    words for words, command in COMMANDS.items() if {"--url", "--calibration"} <= options_of(command)
]
NOTATION_OPTIONS = {
    "--day-first": [],
    "--decimal": ["point"],
    "--timezone": ["UTC"],
    "--encoding": ["cp1252"],
    "--sheet": ["Oil"],
}
FILE_OPTIONS = NOTATION_OPTIONS | {
    "--calibration": ["ours.toml"],
    "--asset": ["T1"],
    "--source": ["online"],
    "--component": ["main_tank"],
    "--date": ["2024-01-01"],
    "--column": ["H2=h2_ppm"],
    "--value": ["nil=0"],
    "--mapping": ["mapping.toml"],
    "--points": ["points.csv"],
}
CALIBRATION_NOTE = "--calibration is not used: a running service answers with its own profile."
# An alert's id is a hash of its time, among other things.
TIME_OR_ID = re.compile(r'\d{4}-\d\d-\d\d(T[\d:.]+Z)?|"[0-9a-f]{20}"')
# A stored alert's figure is a float, even if it was a count.
WHOLE_VALUE = re.compile(r'("(?:value|threshold)": ?\d+)\.0\b')
NUMBER = re.compile(r"(\d+(?:,\d{3}(?!\d))*(?:\.\d+)?(?:e[-+]?\d+)?)")


@pytest.fixture(scope="module")
def node():
    with Node("--read-token", READ_TOKEN, "--write-token", WRITE_TOKEN, token=WRITE_TOKEN) as running:
        running.wait_ready().post(
            json.loads(line) for path in FILES for line in path.read_text().splitlines()
        )
        running.wait_settled()
        # A substation takes in its transformers' figures at its next tick.
        wait_until(lambda: len(running.get("site-risk")["items"][0]["site_risk"]["units"]) == 2)
        wait_until(lambda: stored_risk_is_current(running))
        yield running


def stored_risk_is_current(node):
    """While history is loading, a tick gives a substation its transformers but leaves its figures."""
    stored, fresh = (
        node.get("assets", type="substation", view=view)["items"][0] for view in ("summary", "full")
    )
    return stored["risk"] == approx(fresh["risk"])


@pytest.fixture
def service(node):
    """The read token must be enough for every question."""
    return "--url", node.url, "--token", READ_TOKEN


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    # It doubles every cost, so an answer that used it would show.
    (tmp_path / "ours.toml").write_text("[money.gbp]\nrate = 2.0\n[money.usd]\nrate = 2.0\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def example_question(words):
    """The example in the command's help, without its fleet, its as-of time and any file to write."""
    example = re.sub(r" \S+\.jsonl| --(as-of|out|output) \S+", "", example_of(COMMANDS[words]))
    return shlex.split(example)[1:]


def unused(done):
    return set(re.findall(r"^(--[\w-]+) is not used: ", done.stderr, re.MULTILINE))


def assert_same_output(live, from_files):
    """The two were worked out some seconds apart, so times differ and the assets have aged a little."""
    assert (live.returncode, from_files.returncode) == (0, 0), live.stderr + from_files.stderr
    live_parts, file_parts = (
        NUMBER.split(" ".join(WHOLE_VALUE.sub(r"\1", TIME_OR_ID.sub("TIME", done.stdout)).split()))
        for done in (live, from_files)
    )
    assert len(file_parts) > 10
    assert live_parts[::2] == file_parts[::2]
    for ours, theirs in zip(live_parts[1::2], file_parts[1::2], strict=True):
        assert ("." in ours) == ("." in theirs)
        # A rounded figure may differ by one in its last decimal place.
        last_place = 10.0 ** -len(theirs.partition(".")[2]) if "." in theirs else 0
        rounded_money = 1 if "," in theirs else 0
        assert float(ours.replace(",", "")) == approx(
            float(theirs.replace(",", "")), rel=1e-4, abs=1.5 * (last_place or rounded_money)
        )


def test_the_questions_and_the_options_for_files_are_all_known_here():
    assert {"replace", "site-risk", "forecast", "gis bays", "calibrate norms", "export"} <= set(QUESTIONS)
    others = {words for words, command in COMMANDS.items() if "--url" in options_of(command)} - set(QUESTIONS)
    assert not [words for words in others if "--as-of" in options_of(COMMANDS[words])]
    assert options_of(COMMANDS["assess"]) - {"--as-of", "--json", "--url", "--token", "--token-file"} == set(
        FILE_OPTIONS
    )


@pytest.mark.slow
@pytest.mark.parametrize("words", QUESTIONS)
def test_a_service_prints_what_files_do_and_each_unused_option_is_named(gridvigil, service, words):
    question = example_question(words)
    given = {flag: values for flag, values in FILE_OPTIONS.items() if flag not in question}
    reads_a_table = any(argument.endswith(".csv") for argument in question)
    if reads_a_table:
        del given["--sheet"]
    live = gridvigil(*question, *service, *(part for flag in given for part in (flag, *given[flag])))
    assert unused(live) == set(given) - (set(NOTATION_OPTIONS) if reads_a_table else set())
    assert CALIBRATION_NOTE in live.stderr.splitlines()

    from_files = gridvigil(*question, *FILES, *service)
    assert unused(from_files) == {"--url"}
    assert_same_output(live, from_files)


@pytest.mark.parametrize("words", [words for words in QUESTIONS if "--json" in options_of(COMMANDS[words])])
def test_a_service_gives_the_json_that_files_do(gridvigil, service, words):
    live, from_files = (gridvigil(*example_question(words), *fleet, "--json") for fleet in (service, FILES))
    assert unused(live) == unused(from_files) == set()
    assert_same_output(live, from_files)


def test_an_option_set_by_its_variable_is_named_too(gridvigil, service):
    done = gridvigil("replace", *service, "--month-first", env={"GRIDVIGIL_CALIBRATION": "ours.toml"})
    assert (done.returncode, unused(done)) == (0, {"--calibration", "--month-first"})


def test_options_that_a_what_if_reads_its_events_with_are_not_called_unused(gridvigil, service, folder):
    (folder / "lab.csv").write_text("date,furan_ppb\n01/05/2025,9000\n")
    done = gridvigil("what-if", *service, "--events", "lab.csv", "--asset", "SGT2", "--day-first")
    assert (done.returncode, unused(done), "SGT2" in done.stdout) == (0, set(), True)


@pytest.mark.slow
@pytest.mark.parametrize("words", ["assess", "forecast"])
def test_a_service_answers_for_a_past_day_as_files_do(gridvigil, service, words):
    live, from_files = (
        gridvigil(*words.split(), *fleet, "--as-of", "2025-03-01") for fleet in (service, FILES)
    )
    assert (live.returncode, from_files.returncode) == (0, 0), live.stderr + from_files.stderr
    assert live.stdout == from_files.stdout != gridvigil(*words.split(), *service).stdout


def test_a_long_list_is_given_whole_from_either_source(gridvigil, service, folder, monkeypatch):
    def bays(*fleet):
        return [
            bay["asset"] for bay in json.loads(gridvigil("gis", "bays", *fleet, "--json").stdout)["items"]
        ]

    monkeypatch.setattr(questions, "_PAGE_ITEMS", 2)
    assert bays(*service) == bays(*FILES)
    assert len(bays(*FILES)) > 2
    # A route's default page has 100 items.
    many = ({"asset": f"B{n}", "kind": "asset", "time": "2024-01-01", "type": "gis_bay"} for n in range(101))
    (folder / "many.jsonl").write_text("\n".join(map(json.dumps, many)))
    assert len(bays("many.jsonl")) == 101


@pytest.mark.parametrize(
    "path",
    ["gis/substations?by=luck", "gis/bays?limit=-1", "gis/nothing", "export/fleet.csv", "export/a.json"],
)
def test_a_route_refuses_bad_parameters(node, path):
    assert node.http.get(f"/api/v1/{path}").status_code == 422

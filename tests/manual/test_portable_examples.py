"""Examples must also work with the BSD tools of macOS, which lack many GNU options."""

import re

import pytest

from tests.support.manual import PAGES, ROOT, commands, example_of, name_of

# By tool, the one-letter options that BSD lacks or gives another meaning. BSD lacks most long options too.
GNU_ONLY_OPTIONS = {
    "base64": "w",
    "cat": "A",
    "chmod": "c",
    "chown": "c",
    "cp": "tTu",
    "cut": "z",
    "date": "d",
    "du": "b",
    "grep": "P",
    "head": "z",
    "install": "DtT",
    "ln": "rtT",
    "ls": "X",
    "mkdir": "Z",
    "mktemp": "p",
    "mv": "tTu",
    "od": "w",
    "readlink": "efm",
    "rm": "",
    "sed": "irz",
    "stat": "c",
    "tail": "z",
    "touch": "",
    "tr": "t",
    "wc": "",
    "xargs": "adr",
}
GNU_ONLY_TOOLS = ("nproc", "sha256sum", "shuf", "tac", "timeout")

_COMMAND_START = r"(?:^|[|;&(`]|\b(?:sudo|exec|xargs|then|do)\s)\s*"
_ARGUMENTS = r"(?:[ \t]+[^\s|;&()`]+)*?[ \t]+"
_GNU_ONLY_USES = [
    *(rf"{tool}{_ARGUMENTS}--\w" for tool in GNU_ONLY_OPTIONS),
    *(rf"{tool}{_ARGUMENTS}-[A-Za-z]*[{letters}]" for tool, letters in GNU_ONLY_OPTIONS.items() if letters),
    rf"(?:{'|'.join(GNU_ONLY_TOOLS)})(?=[ )]|$)",
    rf"find{_ARGUMENTS}-(?:printf|regextype)",
    r"head -[nc] ?-\d",
]
_GNU_ONLY = re.compile(rf"{_COMMAND_START}({'|'.join(_GNU_ONLY_USES)})", re.MULTILINE)


def gnu_only_uses(script):
    return _GNU_ONLY.findall(script.replace("\\\n", " "))


@pytest.mark.parametrize(
    "script",
    [
        """gridvigil alerts shelve 1 --until "$(date -u -d '+14 days' +%F)" """,
        "date --date=tomorrow",
        "sed -i s/a/b/ file",
        "sed -E \\\n  -i.bak s/a/b/ file",
        "cat file | grep -oP 'a+'",
        "cd there && base64 -w0 file",
        "here=$(readlink -f .)",
        "true\nsudo install -D /dev/null /etc/file",
        "install --mode 600 one two",
        "stat -c %a file",
        "find . -name '*.csv' -printf %p",
        "head -n -1 file",
        "timeout 5 gridvigil demo",
    ],
)
def test_the_usual_gnu_only_options_are_caught(script):
    assert gnu_only_uses(script)


@pytest.mark.parametrize(
    "script",
    [
        "date -u +%Y-%m-%dT%H:%M:%SZ",
        "pip install --constraint constraints.txt .",
        "gridvigil send file.csv --date 2024-01-01 --dry-run",
        "grep -q PONG | curl -d @- --fail",
        "timeout: 5s",
    ],
)
def test_portable_commands_are_not_caught(script):
    assert gnu_only_uses(script) == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_page_uses_no_gnu_only_option(page):
    code = re.findall(r"^```[^\n]*\n(.*?)^```|`([^`\n]+)`", page.read_text(), re.DOTALL | re.MULTILINE)
    assert gnu_only_uses("\n".join(block or inline for block, inline in code)) == []


def test_no_example_in_help_uses_a_gnu_only_option():
    assert gnu_only_uses("\n".join(map(example_of, commands().values()))) == []


def test_no_example_or_deployment_file_uses_a_gnu_only_option():
    paths = [ROOT / "docker-compose.yml", *(ROOT / "examples").rglob("*"), *(ROOT / "deploy").rglob("*")]
    uses = {
        name_of(path): gnu_only_uses(path.read_text(errors="replace")) for path in paths if path.is_file()
    }
    assert "deploy/make-secrets" in uses
    assert {name: found for name, found in uses.items() if found} == {}

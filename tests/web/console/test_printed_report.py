"""The report, printed to PDF by a real browser and read back."""

import json
import re
import subprocess

import pytest

from tests.support.assessing import gridvigil
from tests.support.manual import ROOT
from tests.support.planning import reactor
from tests.support.services import program

pytestmark = pytest.mark.services
LONG = "Aberdeenshire_North_Supergrid_Reactor_Number_"


def test_every_page_is_numbered_and_no_text_is_cut_off(screen, tmp_path):
    site = "Llanfairpwllgwyngyllgogerychwyrndrobwll 400 kV"
    events = [reactor(f"{LONG}{number}", 60, site=site, replacement_cost=9e7) for number in range(30)]
    (tmp_path / "long.jsonl").write_text("\n".join(map(json.dumps, events)))
    files = [
        tmp_path / "long.jsonl",
        *(ROOT / "examples" / f"{name}.jsonl" for name in ("gis", "substation")),
    ]
    done = gridvigil("report", *files, "--as-of", "2026-01-01", "--budget", 9e9, "--out", tmp_path / "r.html")
    assert done.returncode == 0, done.stderr
    screen.page.set_content((tmp_path / "r.html").read_text())
    screen.page.pdf(path=tmp_path / "r.pdf", format="A4")

    boxes = subprocess.check_output([program("pdftotext"), "-bbox", tmp_path / "r.pdf", "-"], text=True)
    pages = boxes.split("<page ")[1:]
    assert 6 <= len(pages) <= 14
    for number, page in enumerate(pages, 1):
        words = re.findall(r'xMax="([\d.]+)" yMax="[\d.]+">(.*?)</word>', page)
        assert f"Page {number} of {len(pages)}" in " ".join(word for _, word in words)
        assert len(words) > 50
        assert max(float(right) for right, _ in words) < 595 - 35
    # Chromium shrinks a page that is too wide, so the words' places alone would not show it.
    screen.page.emulate_media(media="print")
    screen.page.set_viewport_size({"width": 680, "height": 900})
    assert screen.page.evaluate("document.documentElement.scrollWidth") <= 680

"""The console's own arithmetic and its renderer, run in the browser."""

import json
import math
import random
from itertools import pairwise

import pytest

from tests.support.services import wait_until

pytestmark = pytest.mark.services


@pytest.fixture
def call(screen, fleet):
    page = screen.open(fleet, "sites")

    def call(module, function, cases):
        script = """async ([module, name, cases]) => {
          const called = (await import(module))[name];
          return cases.map((each) => called(...each));
        }"""
        return page.evaluate(script, [f"/console/any/{module}.js", function, cases])

    return call


def test_axes_enclose_any_range_in_a_few_ticks(call):
    rng = random.Random(8)
    lows = [rng.uniform(-1, 1) * 10 ** rng.randint(-6, 9) for _ in range(300)]
    ranges = [[low, low + abs(low) * rng.choice([0, 1e-4, 1, 1e3])] for low in lows] + [[0, 0]]
    for (low, high), ticks in zip(ranges, call("charts/scales", "roundTicks", ranges), strict=True):
        assert 2 <= len(ticks) <= 7 and all(a < b for a, b in pairwise(ticks))
        assert ticks[0] <= low + abs(low) * 1e-9 and high - abs(high) * 1e-9 <= ticks[-1]

    spans = [[start := rng.uniform(-1e9, 2e9), start + 10 ** rng.uniform(2.5, 9.5)] for _ in range(300)]
    for (start, end), ticks in zip(spans, call("charts/scales", "timeTicks", spans), strict=True):
        assert 1 <= len(ticks) <= 5 and all(start <= at_s <= end for at_s, _ in ticks)


def test_numbers_read_as_people_write_them(call):
    amounts = [[0, "GBP"], [1234, "GBP"], [999_999, "EUR"], [2.5e9, "credits"], [None, "GBP"]]
    assert call("core/format", "money", amounts) == ["£0", "£1.23k", "€1M", "2.5B credits", "–"]
    numbers = [[0], [0.012345], [99.96], [12345.6], [3e-7], [None]]
    assert call("core/format", "number", numbers) == ["0", "0.0123", "100", "12,346", "3.00e-7", "–"]
    names = [["c2h2_ppm"], ["gis_bay"], ["dew_point_c"], ["constructor"]]
    assert call("core/words", "label", names) == ["Acetylene C₂H₂", "GIS bay", "Dew point", "Constructor"]


def test_amounts_are_read_as_people_type_them_and_doubtful_ones_are_refused(call):
    typed = {
        "0": 0,
        " 2,500,000 ": 2.5e6,
        "£2.5M": 2.5e6,
        "1.1k": 1100,
        "3 bn": 3e9,
        "1 200 000.5": 1_200_000.5,
    }
    assert call("core/format", "amountOf", [[text] for text in typed]) == list(typed.values())
    doubtful = ["", "2,5", "0,500", "2.500.000", "-5", "1,23,456", "5 x", "k"]
    assert all(map(math.isnan, call("core/format", "amountOf", [[text] for text in doubtful])))


def test_an_answer_after_progress_comes_whole_however_it_is_cut_up_and_never_in_part(screen, fleet):
    file = bytes(range(256))
    head = {"status": 200, "content_type": "application/zip", "content_length": len(file)}
    lines = [{"progress": {"step": "Ageing £", "done": 1, "total": 2}}, {"answer": head}]
    reply = "".join(json.dumps(line, ensure_ascii=False) + "\n" for line in lines).encode() + file
    cases = [[list(reply), size] for size in (1, 7, 64, 1000)] + [[list(reply[:cut]), 64] for cut in (70, -1)]
    outcomes = screen.open(fleet, "sites").evaluate(
        """async (cases) => {
          const { answerAfterProgress } = await import("/console/any/core/progress_reply.js");
          return Promise.all(cases.map(([bytes, size]) => {
            const next = () => new Uint8Array(bytes.splice(0, size));
            const pull = (to) => (bytes.length ? to.enqueue(next()) : to.close());
            const steps = [];
            const reply = new Response(new ReadableStream({ pull }));
            return answerAfterProgress(reply, ({ step }) => steps.push(step))
              .then(async (answer) => [steps, [...new Uint8Array(await answer.arrayBuffer())]], String);
          }));
        }""",
        cases,
    )
    assert outcomes == [[["Ageing £"], list(file)]] * 4 + ["Error: The reply was cut short."] * 2


def test_an_update_gives_what_a_fresh_drawing_would(screen, fleet):
    rng = random.Random(8)

    def tree(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice(["", "a", "<b>", 0, None, False])
        attributes = {
            name: rng.choice(["x", "y", None]) for name in ("key", "class", "title") if rng.random() < 0.5
        }
        return [
            rng.choice(["p", "p.one", "span"]),
            attributes,
            [tree(depth - 1) for _ in range(rng.randint(0, 5))],
        ]

    differing = screen.open(fleet, "sites").evaluate(
        """async (trees) => {
          const { h, render } = await import("/console/any/core/dom.js");
          const build = (tree) => (Array.isArray(tree) ? h(tree[0], tree[1], tree[2].map(build)) : tree);
          const kept = document.createElement("div");
          return trees.filter((tree) => {
            const fresh = document.createElement("div");
            for (const parent of [kept, fresh]) render(parent, build(tree));
            return !kept.isEqualNode(fresh) || !fresh.firstChild || fresh.querySelector("b");
          });
        }""",
        [["p", {}, [tree(3) for _ in range(4)]] for _ in range(200)],
    )
    assert differing == []


def test_the_policy_is_enforced_and_a_violation_would_fail_a_test(screen, fleet):
    page = screen.open(fleet, "sites")
    page.evaluate("document.body.setAttribute('style', 'display: none')")
    wait_until(lambda: page.locator("body").is_visible() and screen.faults(), what="the violation")
    screen.expecting("Content Security Policy")

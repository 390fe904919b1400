"""Splits a request's body into its events, so that one broken event does not lose the others."""

import codecs
import re
from collections.abc import Iterator

import msgspec

_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?|[\[\]{},]')
_LINE = re.compile(rb"[^\r\n]+")


def split_events(body: bytes) -> Iterator[tuple[bytes, int]]:
    """One object, an array of them, or JSON Lines. Each event comes with the line it starts on."""
    body = body.removeprefix(codecs.BOM_UTF8)
    trimmed = body.strip()
    if trimmed.startswith(b"[") and not re.match(rb"\[.*\]\s*\n\s*[{\[]", trimmed[:100_000]):
        spans = _elements(body)
    elif _is_one_value(trimmed):
        start = body.index(trimmed[:1])
        spans = iter([(start, start + len(trimmed))])
    else:
        spans = (match.span() for match in _LINE.finditer(body))
    line, counted = 1, 0
    for start, end in spans:
        if event := body[start:end].strip():
            start = body.index(event[:1], start)
            line, counted = line + body.count(b"\n", counted, start), start
            yield event, line


def _is_one_value(text: bytes) -> bool:
    try:
        msgspec.json.decode(text.replace(b"NaN", b"0"), type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError):
        return False
    return True


def _elements(body: bytes) -> Iterator[tuple[int, int]]:
    start, depth = body.index(b"[") + 1, 0
    for token in _TOKEN.finditer(body, start):
        mark = token[0]
        if mark in (b"{", b"["):
            depth += 1
            if depth > 1000:
                break
        elif depth and mark in (b"}", b"]"):
            depth -= 1
        elif not depth and mark in (b",", b"]"):
            yield start, token.start()
            start = token.end()
            if mark == b"]":
                break
    # Yield any trailing text too, so that it is rejected and not silently dropped.
    yield start, len(body)

"""JSON and JSON Lines: each object with its line, and objects as the rows of a table."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec

from gridvigil.ingest.files.cells.grid import BadCell, Grid, Row, Unreadable
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.json_wrappers import USUAL_KEYS, Wrapper, wrapper_of
from gridvigil.ingest.files.formats.text import TextFile

_COMMENT = r"(?:#|//|```)[^\n]*"
_GAP = re.compile(rf"(?:[\s,\ufeff]+|{_COMMENT})*+")
_START = re.compile(rf"(?:\s+|{_COMMENT})*+(\{{|\[\s*[{{\]])")
_WRAPPER = re.compile(rf'\{{[^\[\]{{}}]*?"(?:{"|".join(USUAL_KEYS)})"\s*:\s*(?=\[)')
_HOLDS_A_LIST = re.compile(r'"\s*:\s*\[\s*\{')


def is_json(text: TextFile) -> bool:
    return bool(_START.match(text.start())) or text.name.lower().endswith((".jsonl", ".ndjson"))


def json_texts(text: TextFile) -> Iterator[tuple[int, str | BadCell]]:
    """The text of each object, and the line it starts on."""
    if wrapper := _wrapper(text):
        for number, source in _document(text, wrapper.list_at):
            yield number, _with_shared(source, wrapper.shared)
        return
    if _is_document(text):
        yield from _document(text)
        return
    for number, line in enumerate(text.lines(), 1):
        if line is None:
            yield number, BadCell(f"the line is longer than {limits.MAX_LINE_CHARACTERS} characters")
        elif (line := line.strip()) and not line.startswith(("#", "//", "```")):
            yield number, line.removesuffix(",")


def _wrapper(text: TextFile) -> Wrapper | None:
    if not _HOLDS_A_LIST.search(text.start()) or text.path.stat().st_size > limits.MAX_JSON_DOCUMENT_BYTES:
        return None
    whole = text.path.read_text(text.encoding, "replace")
    at = gap.end() if (gap := _GAP.match(whole)) else 0
    return wrapper_of(whole, at, text.name) if whole.startswith("{", at) else None


def _with_shared(source: str | BadCell, shared: dict[str, str | int]) -> str | BadCell:
    if not shared or isinstance(source, BadCell) or not source.startswith("{"):
        return source
    return json.dumps(shared | json.loads(source, strict=False), ensure_ascii=False)


def _is_document(text: TextFile) -> bool:
    start = text.start()
    found = _START.match(start)
    if not found:
        return False
    start = start[found.start(1) :]
    if start[0] == "[" or _WRAPPER.match(start):
        return True
    # An object spread over lines, unless this is JSON Lines whose first line is cut short.
    first, *rest = (line.rstrip() for line in start.splitlines()[:20])
    return not first.endswith(("}", "},")) and bool(rest) and not any(re.match(r"\{.*\}$", r) for r in rest)


def _document(text: TextFile, list_at: int = 0) -> Iterator[tuple[int, str | BadCell]]:
    if text.path.stat().st_size > limits.MAX_JSON_DOCUMENT_BYTES:
        most = limits.MAX_JSON_DOCUMENT_BYTES // limits.MEGABYTE
        raise Unreadable.about(text.name, f"is a JSON document of over {most} MB. Write it as JSON Lines.")
    whole = text.path.read_text(text.encoding, "replace")
    decoder = json.JSONDecoder(strict=False)
    at, counted, depth = list_at, 0, 0
    line, wrapped = 1, bool(list_at)
    while (gap := _GAP.match(whole, at)) and (at := gap.end()) < len(whole):
        line += whole.count("\n", counted, at)
        counted = at
        if not depth and (wrapper := _WRAPPER.match(whole, at)):
            at, wrapped = wrapper.end(), True
        elif whole[at] == "[" and not depth:
            at, depth = at + 1, 1
        elif whole[at] == "]" and depth:
            if wrapped:
                return
            at, depth = at + 1, 0
        else:
            try:
                end = decoder.raw_decode(whole, at)[1]
                yield line, whole[at:end]
            except (ValueError, RecursionError) as error:
                yield line, BadCell(f"not JSON: {getattr(error, 'msg', 'too deeply nested or too long')}")
                end = _next_sibling(whole, at)
                if end < 0:
                    return
            at = end
    if depth:
        yield line, BadCell("the list is not closed: the file may be cut short")


def _next_sibling(whole: str, at: int) -> int:
    found = re.compile(r"\}\s*,\s*(?=\{)|\n\s*(?=\{)").search(whole, at)
    return found.end() if found else -1


def _loaded(source: str) -> Any:
    """The standard library is slower, but takes NaN, and has the clearer messages."""
    try:
        return msgspec.json.decode(source)
    except (ValueError, RecursionError, msgspec.DecodeError):
        return json.loads(source)


def json_objects(text: TextFile) -> Iterator[tuple[int, dict[str, Any] | BadCell]]:
    for line, source in json_texts(text):
        try:
            found = source if isinstance(source, BadCell) else _loaded(source)
        except (ValueError, RecursionError) as error:
            found = BadCell(f"not JSON: {getattr(error, 'msg', 'too deeply nested or too long')}")
        yield line, found if isinstance(found, dict | BadCell) else BadCell("not a JSON object")


def first_objects(text: TextFile) -> list[dict[str, Any]]:
    return [found for _, found in islice(json_objects(text), limits.HEAD_ROWS) if isinstance(found, dict)]


def json_grid(text: TextFile) -> Grid:
    names: dict[str, None] = {}
    for _, found in json_objects(text):
        if isinstance(found, dict):
            names.update(dict.fromkeys(found))
        if len(names) > limits.MAX_COLUMNS:
            raise Unreadable.about(text.name, f"has more than {limits.MAX_COLUMNS} different keys")

    def rows() -> Iterator[Row]:
        for line, found in json_objects(text):
            yield line, found if isinstance(found, BadCell) else list(map(found.get, names))

    return Grid(text.name, rows, headings=list(names), notes=[text.note] if text.note else [])

"""Patterns of topics and of file names, in which a part such as {asset} is captured."""

import re
from dataclasses import dataclass

from gridvigil.ingest.bridges.core.errors import BridgeError

_PLACEHOLDER = re.compile(r"\{[^{}/]*\}")


@dataclass(frozen=True)
class PathPattern:
    text: str
    regex: re.Pattern[str]

    @classmethod
    def of_topics(cls, text: str) -> "PathPattern":
        _check_placeholders(text, ("asset", "component", "kind", "field"))
        levels = unshared(text).split("/")
        whole = all(re.fullmatch(r"[^+#{}]*|\+|\{\w+\}", level) for level in levels[:-1])
        if not unshared(text) or not whole or not re.fullmatch(r"[^+#{}]*|[+#]|\{\w+\}", levels[-1]):
            raise BridgeError(f"--topic {text!r}: +, # and {{names}} must be whole levels, and # the last")
        parts = [
            _captured(level) or {"+": "[^/]*", "#": ".*"}.get(level, re.escape(level)) for level in levels
        ]
        return cls(text, re.compile("/".join(parts).replace("/.*", "(?:/.*)?"), re.DOTALL))

    @classmethod
    def of_files(cls, text: str) -> "PathPattern":
        _check_placeholders(text, ("asset", "component"))
        wild = {"**/": "(?:.*/)?", "*": "[^/]*", "?": "[^/]"}
        pieces = re.split(r"(\{\w+\}|\*\*/|\*|\?)", text)
        regex = "".join(_captured(piece) or wild.get(piece, re.escape(piece)) for piece in pieces)
        return cls(text, re.compile(regex, re.IGNORECASE))

    @property
    def topic_filter(self) -> str:
        return _PLACEHOLDER.sub("+", self.text)


def unshared(topic_filter: str) -> str:
    """Without a shared subscription's prefix, or one of EMQX's. They are no part of a message's topic."""
    return re.sub(r"^(\$share(/[^/]*)?|\$queue|\$exclusive)(/|$)", "", topic_filter)


def captured_by(patterns: list[PathPattern], path: str) -> dict[str, str] | None:
    """What the first matching pattern captures. None if none matches."""
    return next((found.groupdict() for p in patterns if (found := p.regex.fullmatch(path))), None)


def _captured(piece: str) -> str | None:
    return f"(?P<{piece[1:-1]}>[^/]+)" if _PLACEHOLDER.fullmatch(piece) else None


def _check_placeholders(text: str, known: tuple[str, ...]) -> None:
    names = [found[1:-1] for found in _PLACEHOLDER.findall(text)]
    if len(set(names)) < len(names) or set(names) - set(known):
        raise BridgeError(f"{text!r} may hold, once each, {', '.join(f'{{{name}}}' for name in known)}")

"""Keeps users' words from being read as a chat tool's markup.

Each tool escapes in its own way, and a webhook may lead to any. So the sign that would start the markup is
swapped for a lookalike. deploy/alertmanager/gridvigil.tmpl has the same rules, and a test compares the two.
"""

import re

_RULES = [
    (re.compile(pattern, re.ASCII), replacement)
    for pattern, replacement in (
        # Control characters and line separators could make a name look like a new line of the message.
        (r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]", " "),
        # <!channel>, <@someone>, <https://link> and HTML, but not "5 < 7" or "<1 ppm".
        (r"<([!@#/?:A-Za-z])", r"‹\1"),
        # @someone, but not T1@Beauly.
        (r"(\B|_)@([^ \n@])", r"\1＠\2"),
        # Some tools find these even within a word.
        (r"@(everyone|here|channel|all|room)", r"＠\1"),
        # [words](https://link)
        (r"\]\(", "] ("),
        # A character reference could spell any of the above.
        (r"&(#?\w+;)", r"＆\1"),
    )
]


def plain_text(text: str) -> str:
    # <link|words> can be a link whatever follows the "<".
    if "|" in text:
        text = text.replace("<", "‹")
    for markup, replacement in _RULES:
        text = markup.sub(replacement, text)
    return text

"""Names that hold chat markup, and a reader that finds it as chat tools would."""

import random
import re

from markdown_it import MarkdownIt

MARKED_UP = [
    "@everyone",
    "T1@here",
    "T1 _@channel_ @@ada",
    "<!channel> <@U024BE7LH> <#C024BE7LR>",
    "<https://x.invalid|y>",
    "< https://x.invalid|y>",
    "[words](https://x.invalid) ![](https://x.invalid/a.png)",
    '<a href="https://x.invalid">T1</a><script>',
    "&#64;here &lt;!here&gt;",
    "T1\r\nBcc: eve@x.invalid\u2028CRITICAL: forged",
]
ORDINARY = [
    "O'Neill SGT_1 (R&D) [spare]: C₂H₂ <1 ppm, 5 < 7, EoL 3.1 → 6.4",
    'T1@Beauly #2 "A" 400/132 kV, 2 @ 40 °C, ada@grid.invalid',
    "Łódź|B*",
]
_PIECES = [*"<>@|[]()!#&;_* /\n\r\t1aé", "here", "everyone", "https://x.invalid", "#64", "\u2028"]
# From Slack's "Formatting message text", and the looser forms that Mattermost and Discord take.
_CHAT = re.compile(r"<[!@#][^>]*>|<[^<|]+\|[^>]+>|@(everyone|here|channel)|(?<![A-Za-z0-9])@\w|[\r\u2028]")
_MARKDOWN = MarkdownIt("commonmark")


def random_names(count):
    rng = random.Random(5)
    return ["".join(rng.choices(_PIECES, k=rng.randint(1, 12))) for _ in range(count)]


def markup_in(text):
    """The mentions, links, images, tags and forged lines."""
    inline = _MARKDOWN.parseInline(text)[0].children or []
    found = [token.type for token in inline if token.type in ("link_open", "image", "html_inline")]
    found += [match[0] for match in _CHAT.finditer(text)]
    return found + re.findall("@(?:everyone|here|channel)", "".join(token.content or " " for token in inline))

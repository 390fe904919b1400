"""The spans of an overhead line, and samples of their conductor."""

from tests.support.fleets import event


def span(name, **fields):
    known = {"type": "conductor", "circuit": "North", "installed": "1984-01-01", "conductor_type": "aaac"}
    return event("asset", 0, name, **(known | {"length_km": 0.3} | fields))


def sample(name, day, grade, test="conductor_sample", **fields):
    return event("inspection", day, name, **{test: grade}, **fields)


def aged(eol, days):
    """At the rate of AAAC's life of 60 years, in which EoL grows elevenfold."""
    return min(eol * 11 ** (days / 365.25 / 60), 10)


def by_age(day):
    return aged(0.5, 40 * 365.25 + day)


# Two circuits over two sites, with a span that is replaced, one that moves and a sample that is withdrawn.
STORY = [
    *(
        span(name, site=site)
        for name, site in zip("ABCD", ("Beauly", "Beauly", "Keith", "Keith"), strict=True)
    ),
    span("E", circuit="South"),
    sample("A", 40, "normal"),
    sample("E", 70, "low"),
    sample("B", 100, "end_of_life", "corrosion_survey"),
    event("intervention", 200, "B", action="replacement"),
    event("asset", 300, "D", circuit="South"),
    sample("E", 330, "end_of_life"),
    event("inspection", 330, "E", withdrawn=True),
]
STORY_EOLS = {
    "A": aged(8, 300),
    "B": aged(0.5, 200),
    "C": aged(8, 300),
    "D": aged(1.5, 330),
    "E": aged(1.5, 330),
}

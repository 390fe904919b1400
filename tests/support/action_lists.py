"""A fleet with an asset for each part of the action list, dated from today."""

from tests.support.browsing import ARC, QUIET, event

FORMULA = "=HYPERLINK(1)"
# With the bundled profile, a sound main tank's gas is sampled every 365 days.
LATE_DAYS, COMING_DAYS = 800, 350


def _unit(asset, site, *samples, **fields):
    known = {"type": "transformer", "site": site, "installed": "2015-01-01", "tap_changer": False}
    registration = event(asset, "asset", 3000, **known | fields)
    return [registration, *(event(asset, "dga", days_ago, **gases) for days_ago, gases in samples)]


FLEET = [
    *_unit("Old and clean", "Keith", (10, QUIET), installed="1978-01-01"),
    *_unit("Late", "Keith", (LATE_DAYS, QUIET), serial="0042"),
    *_unit(FORMULA, "Beauly", (LATE_DAYS, QUIET)),
    *_unit("Coming up", "Keith", (COMING_DAYS, QUIET)),
    *_unit("Arcing", "Beauly", (300, QUIET), (0, ARC)),
    *_unit("In the yard", "Keith", (300, QUIET), (0, ARC), in_service=False),
    *_unit("Late in the yard", "Keith", (LATE_DAYS, QUIET), in_service=False),
    *_unit("Scrapped", "Keith", (LATE_DAYS, ARC), retired=True),
]

"""A browser tab that records what goes wrong in it, and events for the console to show."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

# Markup, a script, a path, a query and a fragment: all of it must stay a name.
AWKWARD = '<img src=x onerror="alert(1)">/T&3?#%41'
AWKWARD_SITE = "<b>Keith</b> / East"
QUIET = {"h2_ppm": 10, "ch4_ppm": 6, "c2h2_ppm": 0, "c2h4_ppm": 4, "c2h6_ppm": 5}
# 20 % methane, 40 % ethylene and 40 % acetylene: zone D2 of IEEE C57.104-2019, Table 6.
ARC = {"h2_ppm": 250, "ch4_ppm": 50, "c2h2_ppm": 100, "c2h4_ppm": 100, "c2h6_ppm": 10}
_NOW = datetime.now(UTC).replace(microsecond=0)


def event(asset, kind, days_ago=0, **fields):
    return {"asset": asset, "kind": kind, "time": (_NOW - timedelta(days=days_ago)).isoformat(), **fields}


def transformer(asset, site="Beauly", **fields):
    return event(asset, "asset", 900, type="transformer", site=site, installed="2005-01-01", **fields)


def arcing(asset, site="Beauly"):
    return [transformer(asset, site), event(asset, "dga", 400, **QUIET), event(asset, "dga", **ARC)]


FLEET = [
    *arcing("Arcing"),
    event("Arcing", "oil", 30, breakdown_kv=35, acidity_mg_koh_g=0.02),
    event("Arcing", "dga", 30, component="tap_changer", ch4_ppm=200, c2h4_ppm=700, c2h2_ppm=100),
    *arcing(AWKWARD, AWKWARD_SITE),
    *(transformer(f"Spare {number:02}", "Stores") for number in range(30)),
    transformer("Scrapped", retired=True),
    event("Unregistered", "dga", 1, **QUIET),
    event("Untyped", "asset", 1, site="Beauly"),
    *(
        event("Bare " + kind, "asset", 1, type=kind)
        for kind in ("gis_bay", "hvdc_link", "substation", "cable")
    ),
    transformer("Gone quiet"),
    *(
        event("Gone quiet", "dga", 40 - day, source="online", **QUIET | {"h2_ppm": 10 + day % 3})
        for day in range(20)
    ),
]


def pounds(amount):
    """As the console shows money from £100 up: three figures, in thousands or millions."""
    rounded = float(f"{amount:.3g}")
    scale, letter = (1e6, "M") if rounded >= 1e6 else (1e3, "k") if rounded >= 1e3 else (1, "")
    return f"£{rounded / scale:g}{letter}"


class Screen:
    def __init__(self, page):
        self.page, self._faults, self._expected, self._origin = page, [], [], None
        page.set_default_timeout(30_000)
        # Chromium reports a violation of the content security policy as a console error.
        page.on("console", lambda message: message.type == "error" and self._faults.append(message.text))
        page.on("pageerror", lambda error: self._faults.append(error.stack or error.message))
        page.on("dialog", lambda dialog: (self._faults.append("a script opened a dialog"), dialog.dismiss()))
        page.on("request", self._check_request)

    def open(self, node, page="fleet", **query):
        self._origin = node.url
        self.page.goto(f"{node.url}/#/{page}?{urlencode(query)}")
        return self.page

    def panel(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def figure(self, name):
        return self.page.locator(".figure", has=self.page.get_by_text(name, exact=True)).locator(".value")

    def row(self, panel, text):
        return self.panel(panel).get_by_role("row").filter(has=self.page.get_by_text(text, exact=True))

    def expecting(self, *texts):
        """Chromium logs each refused request, which some tests ask for."""
        self._expected += texts

    def faults(self):
        return [fault for fault in self._faults if not any(text in fault for text in self._expected)]

    def _check_request(self, request):
        if not request.url.removeprefix("blob:").startswith(f"{self._origin}/"):
            self._faults.append(f"a request left the service: {request.url}")

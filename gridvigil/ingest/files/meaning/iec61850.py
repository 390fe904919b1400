"""References to IEC 61850-7-4 data objects, such as "IED1/SIML1.H2ppm.mag.f"."""

import re

_REFERENCE = re.compile(
    r"(?:.*?)(?P<node>SIML|SIMG|SPDC|SCBR)\d*[.$/_ ](?:(?:MX|ST)[.$])?(?P<object>[A-Za-z0-9]+)"
    r"(?:[.$/_](?:mag|instMag|stVal)(?:[.$/_][fi])?)?(?P<unit> ?[(\[].*)?"
)
# Whether H2O is in ppm or percent of saturation differs between devices, so this name assumes no unit.
WATER = "SIML H2O"
# One name may mean different things in different nodes: SIML's Pres is the oil's, which no model uses.
_OBJECTS = {
    "SIML": {f"{gas}ppm": gas for gas in ("H2", "CH4", "C2H6", "C2H4", "C2H2", "CO", "CO2", "O2", "N2")}
    | {"CmbuGas": "CmbuGas", "FltGas": "FltGas"}
    | {"H2O": WATER, "H2OTmp": "H2OTmp", "Tmp": "top oil temperature"},
    "SIMG": {"Pres": "Pres", "Den": "Den", "Tmp": "gas temperature"},
    "SPDC": {"AppPaDsch": "AppPaDsch"},
    "SCBR": {"SwA": "SwA", "OpCntRs": "OpCntRs"},
}


def plain_heading(heading: str) -> str:
    """The vocabulary's name for a reference. Anything else is left as it is."""
    found = _REFERENCE.fullmatch(heading) if len(heading) < 200 else None
    if not found or found["object"] not in _OBJECTS[found["node"]]:
        return heading
    stated = " ppm" if found["object"].endswith("ppm") else ""
    return _OBJECTS[found["node"]][found["object"]] + (found["unit"] or stated)

"""How Grafana 12 fills in a dashboard's variables, for the formats that a dashboard of ours might use.

The rules are those of @grafana/scenes (sceneInterpolator, formatRegistry) and @grafana/prometheus (escaping),
with Grafana's default feature toggles.
"""

import re
from urllib.parse import quote

ALL = "$__all"
_VARIABLE = re.compile(r"\$(\w+)|\[\[(\w+?)(?::(\w+))?\]\]|\$\{(\w+(?:\.[^:^}]+)?)(?::([^}]+))?\}", re.ASCII)


def in_link(text, values, declared=()):
    return _fill(text, values, declared, lambda name, value, variable: value)


def in_query(text, values, declared=()):
    """The Prometheus data source makes two passes."""
    for _ in range(2):
        text = _fill(text, values, declared, _for_prometheus)
    return text


def _fill(text, values, declared, default):
    variables = {variable["name"]: variable for variable in declared}

    def filled(found):
        name, format_name = found[1] or found[2] or found[4], found[3] or found[5]
        if name not in values:
            return found[0]
        variable = variables.get(name, {})
        if values[name] == ALL:
            return variable["allValue"]
        return (_FORMATS[format_name] if format_name else default)(name, values[name], variable)

    return _VARIABLE.sub(filled, text)


def _either(value, escape):
    escaped = [escape(each) for each in ([value] if isinstance(value, str) else value)]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"


def _for_prometheus(name, value, variable):
    if not (variable.get("multi") or variable.get("includeAll")):
        return value.replace("\\", "\\" * 2).replace("'", "\\" * 2 + "'")
    return _either(
        value, lambda each: re.sub(r"[$^*{}\[\]+?.()|]", r"\\\\\g<0>", each.replace("\\", "\\" * 4))
    )


_FORMATS = {
    "raw": lambda name, value, _: value,
    "regex": lambda name, value, _: _either(
        value, lambda each: re.sub(r"[\\^$*+?.()|\[\]{}/]", r"\\\g<0>", each)
    ),
    "doublequote": lambda name, value, _: '"' + value.replace('"', '\\"') + '"',
    "percentencode": lambda name, value, _: quote(value, safe=""),
    "queryparam": lambda name, value, _: f"var-{name}={quote(value, safe='')}",
}

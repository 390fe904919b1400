"""The names of a tap changer's compartments, and of a bushing's oil."""

import re

TAP_CHANGER = "tap_changer"
DIVERTER = "tap_changer_diverter"
SELECTOR = "tap_changer_selector"
BUSHING = "bushing"
_BUSHING_PREFIX = re.compile(r"(bushing(s\b)?[\W_]*)+", re.IGNORECASE)


def is_tap_changer(component: str | None) -> bool:
    """Whether a component is a tap changer or a compartment of one, such as `tap_changer_A`."""
    return component is not None and component.startswith(TAP_CHANGER)


def is_selector(component: str) -> bool:
    """A selector moves off load, so arcing is not normal in it. `tap_changer_selector_A` is one too."""
    return (
        is_tap_changer(component) and "selector" in component.lower() and "diverter" not in component.lower()
    )


def bushing_component(name: str) -> str:
    """The component of a bushing's gas or oil sample, which marks it as one even if it is not registered."""
    return f"{BUSHING}_{name}" if name else BUSHING


def is_marked_as_bushing(component: str) -> bool:
    return bool(_BUSHING_PREFIX.match(component))


def bushing_name(component: str) -> str:
    """`bushing_H1`, `Bushing H1` and `H1` are all H1. An unnamed bushing's is empty."""
    return component[prefix.end() :] if (prefix := _BUSHING_PREFIX.match(component)) else component


def bushing_key(component: str) -> str:
    """Equal for every way of writing one bushing's name, such as `HV-A` and `bushing_hv_a`."""
    return re.sub(r"[\s_-]", "", bushing_name(component)).casefold()

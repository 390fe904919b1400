"""The names of a tap changer's compartments, and of a bushing's oil."""

TAP_CHANGER = "tap_changer"
DIVERTER = "tap_changer_diverter"
SELECTOR = "tap_changer_selector"
BUSHING = "bushing"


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

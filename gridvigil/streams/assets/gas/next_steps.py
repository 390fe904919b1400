"""What to do about a tank's gas."""

from gridvigil.streams.alerts.finding import NextStep, Severity

AGAIN = "Take a new gas sample."


def next_step(severity: Severity, by_lab: bool) -> NextStep:
    sample = "a second lab sample" if by_lab else "a lab sample"
    if severity == "critical":
        return NextStep(
            f"Take {sample} today, and consider reducing the load until it is back.",
            f"Take {sample}, and find the fault.",
            AGAIN,
        )
    if severity == "warning":
        return NextStep(
            f"Take {sample} within a month, and plan tests to find the fault.",
            f"Take {sample}, and test for the fault.",
            AGAIN,
        )
    return NextStep("Sample its gas more often.", "Sample its gas.", AGAIN)

"""What an asset's failure would cost, from its registration (NARA §8)."""

from gridvigil.streams.assets.nara.consequences.costs import FailureConsequences, consequences_of

__all__ = ["FailureConsequences", "consequences_of"]

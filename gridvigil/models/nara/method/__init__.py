"""The steps that every class shares: ageing, location, factors and the EoL of a component (NARA §2)."""

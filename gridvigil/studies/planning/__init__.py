"""Questions about the future of a fleet: forecast, plan, what-if, and the fitting of K."""

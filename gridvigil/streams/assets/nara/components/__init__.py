"""Each NARA type's history, turned into the components that NARA scores."""

"""A running worker: the processor joined to the store, the broker and the clock."""

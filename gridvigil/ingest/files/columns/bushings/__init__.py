"""The columns of a bushing test sheet, or of a bushing monitor's log."""

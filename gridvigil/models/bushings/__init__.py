"""The condition of condenser bushings, from their capacitance, tan δ and dissolved gas."""

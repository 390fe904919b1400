"""How far a figure may be out, given what is not known."""

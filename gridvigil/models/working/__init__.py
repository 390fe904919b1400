"""The arithmetic by which a step of a score follows from its parts, written out when someone asks for it."""

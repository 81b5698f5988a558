"""Models of the parts on a board's wires, at the level of registers, bytes and edges."""

"""How wrong would we have to be? Tipping points, maps and the tornado."""

"""From visit means to QALYs, costs and decisions."""

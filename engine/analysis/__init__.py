"""What is asked of a fit: tipping points, checks and comparisons."""

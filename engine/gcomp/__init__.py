"""G-computation: from a posterior and assumptions to draws of the visit means."""

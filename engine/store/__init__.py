"""The store, its format and pins."""

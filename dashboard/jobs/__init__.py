"""Slow work, done in a process of its own while the page shows its progress."""

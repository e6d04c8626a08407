"""Dropsense: `python app.py --help` for the command line, or `app:server` for a WSGI host."""

from dashboard.cli import main
from dashboard.wsgi import server

__all__ = ["server"]

if __name__ == "__main__":
    raise SystemExit(main())

"""The database, and every change to it."""

__all__: list[str] = []

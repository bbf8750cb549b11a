"""Whole jobs, from users' files to finished ones. The command line only wraps these."""

__all__: list[str] = []

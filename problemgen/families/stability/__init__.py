"""Routh-Hurwitz stability."""

__all__: list[str] = []

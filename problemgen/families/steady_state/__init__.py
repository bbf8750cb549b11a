"""Steady-state error."""

__all__: list[str] = []

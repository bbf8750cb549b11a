"""Exact control mathematics: pure functions, with no input, output or wording."""

__all__: list[str] = []

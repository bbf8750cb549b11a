"""The files that people bring, and the ones that they take away."""

__all__: list[str] = []

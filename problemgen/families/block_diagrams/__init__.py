"""Block diagrams."""

__all__: list[str] = []

"""Server-rendered pages."""

__all__: list[str] = []

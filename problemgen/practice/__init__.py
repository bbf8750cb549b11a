"""Practice: single problems, and which family to bring back next."""

__all__: list[str] = []

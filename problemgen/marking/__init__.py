"""A class's answers, from a sheet to marks, a review list and statistics."""

__all__: list[str] = []

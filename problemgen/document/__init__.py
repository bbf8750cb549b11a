"""Paragraphs, formulas, tables and figures as plain data."""

__all__: list[str] = []

"""Exact values: numbers, polynomials, ratios, sums of modes and sets of intervals."""

__all__: list[str] = []

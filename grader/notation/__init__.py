"""Text to exact values, and back."""

__all__: list[str] = []

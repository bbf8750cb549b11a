"""Quiz exports, gradebook files and the LTI protocol."""

__all__: list[str] = []

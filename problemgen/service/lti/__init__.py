"""The service as an LTI tool."""

__all__: list[str] = []

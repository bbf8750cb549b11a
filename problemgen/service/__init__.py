"""The web service: pages, the API, LTI and storage."""

__all__: list[str] = []

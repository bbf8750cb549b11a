"""Banks, rosters, seeding, and assembling variants into a key."""

__all__: list[str] = []

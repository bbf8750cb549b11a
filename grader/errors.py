"""A student's fault and an author's fault are different types."""


class UnreadableError(ValueError):
    """Text that cannot be read with certainty. The message is safe to show a student."""


class AuthorError(ValueError):
    """A fault in a right answer, an option or a marking rule."""

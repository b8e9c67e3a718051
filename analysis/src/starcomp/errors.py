"""What the package raises and warns of."""


class InputError(Exception):
    """A file or an option that cannot be used. The message says which, and what to do."""


class IncompleteWarning(UserWarning):
    """A result has unfinished or failed solves, which NaN-skipping means would hide."""

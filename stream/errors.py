"""What the plumbing can tell a user. Each message is one line."""


class SetupError(Exception):
    """An address, key or file cannot be used as given. The message says how to fix it."""


class NodeFailure(Exception):
    """A node died, and could not or may not be restarted."""

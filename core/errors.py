class RefusalError(Exception):
    """A request that cannot be met. Its message is for the user, and names the cause."""

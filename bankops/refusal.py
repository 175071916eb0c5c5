class Refused(Exception):  # noqa: N818
    """A request that is turned down. Its text tells the person why, and what to do instead."""

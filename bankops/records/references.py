"""References that we make up where a row has none."""

import os

# No I, L, O or U: people read these out over the telephone.
_CHARACTERS = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ" * 8


def new_reference(length: int) -> str:
    """Five random bits a character: from 15 characters on, a repeat is not to be expected, ever.

    It starts with a letter so that no spreadsheet takes it for a number.
    """
    return "R" + os.urandom(length - 1).translate(_CHARACTERS).decode()

"""Keeps Aadhaar and card numbers out of what people and logs see."""

import re

_LONG_NUMBER = re.compile(r"\d(?:[\W_]{0,3}\d){7,}")
_DATE_OR_AMOUNT = re.compile(r"(19|20)\d\d-[01]\d-[0-3]\d|\d\d[/.-]\d\d[/.-](19|20)\d\d|(\d,?){1,8}\.\d\d?")
_GROUPED_NUMBER = re.compile(r"(?<!\d)(?:000)?\d{4}([ _-]?)\d{4}\1\d{4}(\1\d{4})?(?!\d)", re.ASCII)
# American Express has 15 digits and Diners Club 14. Both begin with 3.
_SHORTER_CARD = re.compile(r"(?<!\d)3\d{3}([ _-]?)\d{6}\1\d{4,5}(?!\d)", re.ASCII)


def mask(number: str) -> str:
    """A secret number as pages show it: the last four characters alone."""
    return "•••• " + number[-4:] if len(number) > 4 else "•" * len(number)


def mask_numbers(text: str) -> str:
    """Mask whatever in a text could be a secret number, such as one that slipped into the wrong column."""
    return _LONG_NUMBER.sub(_masked, text)


def mask_secrets(text: str) -> str:
    """For comments, names of files and the like: mask only what passes as an Aadhaar or card number."""
    return _SHORTER_CARD.sub(_masked_if_valid, _GROUPED_NUMBER.sub(_masked_if_valid, text))


def _masked_if_valid(match: re.Match[str]) -> str:
    from stdnum import luhn, verhoeff

    digits = re.sub(r"\D", "", match[0])
    if len(digits) % 4 == 3:
        digits = digits.removeprefix("000")  # NPCI's files pad a number with three zeros
    return mask(digits) if (verhoeff if len(digits) == 12 else luhn).is_valid(digits) else match[0]


def _masked(match: re.Match[str]) -> str:
    return match[0] if _DATE_OR_AMOUNT.fullmatch(match[0]) else mask(re.sub(r"\D", "", match[0]))

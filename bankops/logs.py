"""Logs that cannot leak an Aadhaar or card number, even inside a traceback."""

import logging
import re

from bankops.records.rows import mask

# Twelve digits or more, perhaps in groups of four: narrower than findings' mask, so that times survive.
_SECRET_LIKE = re.compile(r"\d{4}(?:[ +-]?\d{4}){2,}\d*|\d{4}(?:%20\d{4}){2,}")


class MaskingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRET_LIKE.sub(lambda match: mask(match[0]), super().format(record))

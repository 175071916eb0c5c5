"""The trailer's hash total: Appendix 4. It runs over fields as written, padding included."""

from itertools import accumulate

from payments.formats.uob.codes import UOB_BIC
from payments.formats.uob.layout import PLAIN

_HEADER = PLAIN.header.spans
_BANK, _ACCOUNT, _NAME, _CURRENCY, _AMOUNT, _PURPOSE = (
    PLAIN.detail.spans[key] for key in ("bank", "account", "name", "currency", "amount", "purpose")
)


def field_sum(field: bytes) -> int:
    """Each byte times its position, counted from 1."""
    # Summing running totals from the right counts each byte once for every position up to its own.
    text = field.rstrip(b" ")
    padding = (len(field) * (len(field) + 1) - len(text) * (len(text) + 1)) // 2
    return sum(accumulate(text[::-1])) + padding * ord(" ")


class HashTotal:
    def __init__(self, header: bytes, payment_code: int) -> None:
        own_fields = (UOB_BIC.encode(), header[_HEADER["account_number"]], header[_HEADER["account_name"]])
        self.value = sum(map(field_sum, own_fields))
        self._payment_code = payment_code
        self._hash_code = 0

    def add(self, detail: bytes) -> None:
        self._hash_code = self._hash_code % 9 + 1
        weighted = field_sum(detail[_ACCOUNT]) + field_sum(detail[_NAME]) + self._payment_code
        self.value += (
            weighted * self._hash_code
            + field_sum(detail[_BANK])
            + field_sum(detail[_CURRENCY])
            + field_sum(detail[_AMOUNT])
            + field_sum(detail[_PURPOSE])
        )

"""The trailer's hash total: Appendix 4. It runs over fields as written, padding included."""

from payments.formats.uob.codes import UOB_BIC
from payments.formats.uob.layout import PLAIN

_HEADER, _DETAIL = PLAIN.header.spans, PLAIN.detail.spans
_TIMES_HASH_CODE = [_DETAIL[key] for key in ("account", "name")]
_ONCE = [_DETAIL[key] for key in ("bank", "currency", "amount", "purpose")]
_WIDTH = max(span.stop for span in (*_TIMES_HASH_CODE, *_ONCE))
_HASH_CODES = 9  # records take 1 to 9 in turn
_BLOCK = _HASH_CODES * 500


def field_sum(field: bytes) -> int:
    """Each byte times its position, counted from 1."""
    return sum(position * byte for position, byte in enumerate(field, 1))


class HashTotal:
    def __init__(self, header: bytes, payment_code: int) -> None:
        own_fields = (UOB_BIC.encode(), header[_HEADER["account_number"]], header[_HEADER["account_name"]])
        self._total = sum(map(field_sum, own_fields))
        self._payment_code = payment_code
        self._block: list[bytes] = []

    def add(self, detail: bytes) -> None:
        self._block.append(detail[:_WIDTH].ljust(_WIDTH))
        if len(self._block) == _BLOCK:
            self._total, self._block = self.value, []

    @property
    def value(self) -> int:
        total = self._total
        for hash_code in range(1, _HASH_CODES + 1):
            details = self._block[hash_code - 1 :: _HASH_CODES]
            joined = b"".join(details)
            weighted = _field_sums(joined, _TIMES_HASH_CODE) + self._payment_code * len(details)
            total += weighted * hash_code + _field_sums(joined, _ONCE)
        return total


def _field_sums(details: bytes, spans: list[slice]) -> int:
    """`field_sum` of these fields in all the details. A position at a time is several times faster."""
    total = 0
    for span in spans:
        for position, offset in enumerate(range(span.start, span.stop), 1):
            column = details[offset::_WIDTH]
            used = column.rstrip(b" ")
            total += position * (sum(used) + ord(" ") * (len(column) - len(used)))
    return total

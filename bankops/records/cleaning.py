"""Cleans values by their fields, sparing `Field.clean` where its answer is already known."""

import re
from collections.abc import Callable, Mapping

from bankops.records.fields import Amount, Field, Identifier, Refusal, Remark, Text
from bankops.records.findings import Finding
from bankops.records.rows import Values, error, finding

_MOST_REMEMBERED = 4096  # for a column: enough for its codes, banks and dates

_Test = Callable[[str], object]


class Cleaner:
    """For many rows of the same fields."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self._fields = fields
        self._tests: dict[str, _Test | None] = {}
        self._known: dict[str, dict[str, str]] = {key: {} for key in fields}

    def clean(self, values: Values, findings: list[Finding]) -> None:
        """Clean each value in place; move those that cannot be taken to `refused`."""
        tests, known = self._tests, self._known
        doubtful = []
        for key, text in values.items():
            if is_clean := tests.get(key):
                if is_clean(text):
                    continue
            elif value := known[key].get(text):
                values[key] = value
                continue
            doubtful.append(key)
        for key in doubtful:
            self._clean_one(values, key, findings)

    def _clean_one(self, values: Values, key: str, findings: list[Finding]) -> None:
        field, text, known = self._fields[key], values[key], self._known[key]
        remarks: list[Remark] = []
        try:
            value = field.clean(text, remarks)
        except Refusal as refusal:
            refuse(values, key, refusal, findings)
            return
        if remarks:
            findings += (finding(each.severity, values, key, each.code, each.message) for each in remarks)
        elif len(known) < _MOST_REMEMBERED:
            known[text] = value
        elif key not in self._tests:  # its values are too many to remember
            self._tests[key] = quick_test(field)
        if value:
            values[key] = value
        else:
            del values[key]


def refuse(values: Values, key: str, refusal: Refusal, findings: list[Finding]) -> None:
    values.refuse(key, values[key])
    findings.append(error(values, key, refusal.code, refusal.message))


def quick_test(field: Field) -> _Test | None:
    """Passes only text that `clean` would give back as it is, with no remark. It need not pass all of that.

    A kind of field with a `clean` of its own has no such test, so none of its checks can be passed over.
    """
    if isinstance(field, Text) and type(field).clean in (Text.clean, Identifier.clean):
        is_plain = re.compile(_clean_text(field)).fullmatch
        has_shape = re.compile(field.pattern, re.ASCII).fullmatch
        return (lambda text: is_plain(text) and has_shape(text)) if field.pattern else is_plain
    if (
        isinstance(field, Amount)
        and type(field).clean is Amount.clean
        and type(field).scaled is Amount.scaled
    ):
        return re.compile(_clean_amount(field)).fullmatch
    return None


def _clean_text(field: Text) -> str:
    unwanted = field.forbidden + (field.separators if isinstance(field, Identifier) else "")
    allowed = "".join(
        character
        for character in map(chr, range(ord(" "), ord("~") + 1))
        if character not in unwanted and not (field.upper_case and character.islower())
    )
    return f"(?! )[{re.escape(allowed)}]{{1,{field.length}}}+(?<! )"


def _clean_amount(field: Amount) -> str:
    decimals = field.decimals if field.currency_key else field.decimals_for(field.currency)
    whole = rf"(?=[0-9.]{{1,{field.length}}}\Z)[1-9][0-9]*+"
    if decimals is None:
        return rf"{whole}(?:\.[0-9]*[1-9])?"
    return rf"{whole}\.[0-9]{{{decimals}}}" if decimals else whole

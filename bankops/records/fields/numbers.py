"""Amounts and whole numbers, kept as exact text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from bankops.records.fields.base import Field, Refusal, Remark
from bankops.records.money import decimals_of

_NUMBER = re.compile(r"(-?)([0-9]*)(?:\.([0-9]*))?")


@dataclass(frozen=True, eq=False, kw_only=True)
class Amount(Field):
    """An exact decimal. `length` counts its digits, decimals included."""

    decimals: int | None = None  # by default, the currency's
    currency: str = ""
    currency_key: str = ""  # the field that names a row's own currency, in place of `currency`
    implied_point: bool = False
    zero_allowed: bool = False

    def currency_in(self, values: Mapping[str, str]) -> str:
        return values.get(self.currency_key) or self.currency

    def decimals_for(self, currency: str) -> int | None:
        return decimals_of(currency) if self.decimals is None else self.decimals

    def clean(self, text: str, remarks: list[Remark]) -> str:
        """With a `currency_key`, the checker scales the amount once the row's currency is known."""
        return self.scaled(text, self.decimals if self.currency_key else self.decimals_for(self.currency))

    def scaled(self, text: str, decimals: int | None) -> str:
        if not (text := text.strip()):
            return ""
        match = _NUMBER.fullmatch(text)
        minus, whole, fraction = match.groups("") if match else ("", "", "")
        if not (whole or fraction):
            raise Refusal("not-an-amount", "This is not an amount. Write it like 1200.50.")
        whole, fraction = whole.lstrip("0"), fraction.rstrip("0")
        if minus and (whole or fraction):
            raise Refusal("negative-amount", "An amount cannot be negative. Correct it or remove the row.")
        if not (whole or fraction or self.zero_allowed):
            raise Refusal("zero-amount", "The bank refuses an amount of zero. Correct it or remove the row.")
        if decimals is not None:
            if len(fraction) > decimals:
                raise Refusal(
                    "fraction-of-a-cent",
                    f"This takes {decimals} decimals and has {len(fraction)}. Give the exact amount.",
                )
            fraction = fraction.ljust(decimals, "0")
        if len(whole) + len(fraction) > self.length:
            raise Refusal("too-long", f"Too large: the bank takes {self.length} digits, decimals included.")
        return f"{whole or 0}.{fraction}" if fraction else whole or "0"

    def encode(self, value: str) -> str:
        return value.replace(".", "") if self.implied_point else value

    def decode(self, text: str) -> str:
        if not self.implied_point:
            return text
        if not (text.isascii() and text.isdigit()):
            raise Refusal("not-an-amount", f"{self.name} must be digits, with no decimal point.")
        decimals = self.decimals or 0
        digits = text.lstrip("0").rjust(decimals + 1, "0")
        return f"{digits[:-decimals]}.{digits[-decimals:]}" if decimals else digits

    def describe(self) -> str:
        decimals = "the currency's" if self.decimals is None else self.decimals
        return f"a number with {decimals} decimals"


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantity(Field):
    least: int = 0

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if not (text := text.strip()):
            return ""
        digits = text.lstrip("0") or "0"
        if not (text.isascii() and text.isdigit()) or len(digits) > self.length or int(digits) < self.least:
            raise Refusal("bad-number", f"{self.title} must be {self.describe()}.")
        return digits

    def decode(self, text: str) -> str:
        return self.clean(text, [])

    def describe(self) -> str:
        return f"a whole number from {self.least} to {10**self.length - 1:,}"

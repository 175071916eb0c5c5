"""Kinds of field. One declaration serves the writer, the reader, the sheet, the form and the manual."""

import re
from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from bankops.records.characters import simplify, tidy, to_ascii
from bankops.records.findings import Severity
from bankops.records.money import decimals_of
from bankops.records.rows import Values

_NUMBER = re.compile(r"(-?)([0-9]*)(?:\.([0-9]*))?")
_EMAIL = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@([^\W_][\w-]*\.)+[A-Za-z]{2,}")
_MOST_CODES_IN_A_MESSAGE = 12


class Refusal(Exception):  # noqa: N818
    """A value that its field cannot take. The message never repeats the value, which may be secret."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message


class Remark(NamedTuple):
    """Something to tell the operator about a value that was taken."""

    severity: Severity
    code: str
    message: str


class Unique(StrEnum):
    FILE = "file"
    EVER = "ever"  # in a file, and across the whole installation


class When(NamedTuple):
    """A field applies while another field holds one of these values ("" for empty)."""

    key: str
    values: Collection[str]


@dataclass(frozen=True, eq=False)
class Field:
    key: str  # stored with every row: never rename one that has been released
    name: str  # the specification's own
    length: int
    _: KW_ONLY
    label: str = ""  # the operator's word, where the specification's is obscure
    aliases: tuple[str, ...] = ()
    help: str = ""
    group: str = ""
    required: bool = False
    default: str = ""
    automatic: bool = False  # the format fills it where it is left empty
    offered: bool = True  # if not, it is read from a sheet but left off templates and forms
    applies: tuple[When, ...] = ()
    unique: Unique | None = None
    secret: bool = False
    zero_padded: bool = False

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def must_be_given(self) -> bool:
        """Whether every sheet needs this column, and every form this value."""
        return self.required and not (self.default or self.automatic or self.applies)

    def applies_to(self, values: Values) -> bool:
        return not self.applies or all(values.get(when.key, "") in when.values for when in self.applies)

    @property
    def is_written_as_it_stands(self) -> bool:
        return type(self).encode is Field.encode and type(self).decode is Field.decode

    def clean(self, text: str, remarks: list[Remark]) -> str:
        """The canonical form of what a person gave; "" if blank. Cleaning that again changes nothing.

        The result may be remembered, so it must depend on the text alone.
        """
        raise NotImplementedError

    def encode(self, value: str) -> str:
        """A canonical value as the bank's file spells it, before any padding."""
        return value

    def decode(self, text: str) -> str:
        """The reverse of `encode`."""
        return text

    def describe(self) -> str:
        """What the field takes, for help texts and the manual."""
        return f"up to {self.length} characters"


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Field):
    ascii_only: bool = True
    forbidden: str = ""  # characters that the file cannot carry
    upper_case: bool = False
    pattern: str = ""
    shape: str = ""  # the pattern in words: "6 digits"

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if not (text.isascii() and text.isprintable()):
            text = self._printable(text, remarks)
        text = text.strip()
        if self.upper_case:
            text = text.upper()
        if self.pattern and text and not self._pattern.fullmatch(text):
            raise Refusal("wrong-shape", f"{self.title} must be {self.shape}.")
        if len(text) > self.length:
            raise Refusal(
                "too-long", f"{len(text)} characters, and the bank takes {self.length}. Shorten it."
            )
        for character in self.forbidden:
            if character in text:
                raise Refusal("bad-character", f"The bank's file cannot hold {character}. Take it out.")
        return text

    def describe(self) -> str:
        return self.shape or super().describe()

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(self.pattern, re.ASCII)

    def _printable(self, text: str, remarks: list[Remark]) -> str:
        text = tidy(text).strip()
        if "\n" in text:
            text = re.sub(r" *\n\s*", " ", text)
            remarks.append(Remark(Severity.NOTE, "line-break", "A line break is sent as a space."))
        if "\ufffd" in text or not re.sub("[\u200c\u200d]", "", text).isprintable():
            raise Refusal("bad-character", "This holds a control or unreadable character. Type it again.")
        if not self.ascii_only or text.isascii():
            return text
        plain = to_ascii(text)
        if not plain.isascii():
            raise Refusal(
                "not-ascii",
                "The bank takes only English letters, digits and common marks here. "
                "Type it as the bank has it in English.",
            )
        remarks.append(Remark(Severity.NOTE, "plain-letters", f"Sent in plain letters, as “{plain}”."))
        return plain


@dataclass(frozen=True, eq=False, kw_only=True)
class Lines(Text):
    """Text that keeps its line breaks; `length` is that of one line."""

    def clean(self, text: str, remarks: list[Remark]) -> str:
        lines = []
        for line in tidy(text).rstrip().split("\n"):
            words = super().clean(line, remarks)
            indent = " " * (len(line) - len(line.lstrip())) if words else ""
            if len(indent + words) > self.length:
                raise Refusal("too-long", f"A line is over {self.length} characters. Break it in two.")
            lines.append(indent + words)
        return "\n".join(lines).rstrip()

    def describe(self) -> str:
        return f"lines of up to {self.length} characters"


@dataclass(frozen=True, eq=False, kw_only=True)
class Identifier(Text):
    """An account, code or reference: never a number, however much it looks like one."""

    separators: str = ""  # what people group it with; dropped
    is_account: bool = False  # it may begin with zeros that a number cell has lost

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if self.separators and not (text.isascii() and text.isalnum()):
            text = to_ascii(tidy(text))
            for separator in self.separators:
                text = text.replace(separator, "")
        return super().clean(text, remarks)


@dataclass(frozen=True, eq=False, kw_only=True)
class Digits(Identifier):
    separators: str = " -"
    pattern: str = r"\d+"
    shape: str = "digits only"

    def describe(self) -> str:
        return f"up to {self.length} digits" if self.pattern == r"\d+" else self.shape


@dataclass(frozen=True, eq=False, kw_only=True)
class Email(Text):
    separator: str = ""  # between addresses, where the bank takes several

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if not tidy(text).isascii():  # a plainer spelling would be someone else's address
            raise Refusal("bad-email", "The bank takes only English letters in an e-mail address.")
        text = super().clean(text, remarks)
        parts = text.split(self.separator) if self.separator else [text]
        addresses = [part.strip() for part in parts if part.strip()]
        if not all(_EMAIL.fullmatch(address) for address in addresses):
            several = f", with {self.separator} between addresses" if self.separator else ""
            raise Refusal("bad-email", f"Write an e-mail address like name@example.com{several}.")
        return self.separator.join(addresses)


@dataclass(frozen=True, eq=False, kw_only=True)
class Code(Field):
    """One of a list. People may give the code, its meaning or a synonym, in any case."""

    choices: Mapping[str, str]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if text in self.choices:
            return text
        if not tidy(text).strip():
            return ""
        if (code := self._by_spelling.get(simplify(text))) is None:
            raise Refusal("unknown-code", f"{self.title} must be {self.describe()}.")
        return code

    def describe(self) -> str:
        if len(self.choices) > _MOST_CODES_IN_A_MESSAGE:
            return f"one of the bank's {len(self.choices)} codes, which the Excel template lists"
        *first, last = (
            code if simplify(code) == simplify(meaning) else f"{code} ({meaning})"
            for code, meaning in self.choices.items()
        )
        return f"{', '.join(first)} or {last}" if first else last

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        meanings = [simplify(meaning) for meaning in self.choices.values()]
        spellings = {simplify(word): code for word, code in self.synonyms.items()}
        for code, meaning in zip(self.choices, meanings, strict=True):
            if meanings.count(meaning) == 1:
                spellings[meaning] = code
            spellings[simplify(code) + meaning] = code
            if code.isdigit():  # a spreadsheet turns 01 into 1
                spellings[str(int(code))] = code
        spellings |= {simplify(code): code for code in self.choices}
        spellings.pop("", None)
        return spellings


YES_NO_WORDS = {"true": "Y", "1": "Y", "false": "N", "0": "N"}


@dataclass(frozen=True, eq=False, kw_only=True)
class YesNo(Code):
    choices: Mapping[str, str] = field(default_factory=lambda: {"Y": "Yes", "N": "No"})
    synonyms: Mapping[str, str] = field(default_factory=lambda: YES_NO_WORDS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Flag(Code):
    """A setting that is on or off."""

    length: int = field(default=5, kw_only=False)
    default: str = "false"
    choices: Mapping[str, str] = field(default_factory=lambda: {"true": "Yes", "false": "No"})
    synonyms: Mapping[str, str] = field(
        default_factory=lambda: {"on": "true", "1": "true", "off": "false", "0": "false"}
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Currency(Text):
    length: int = field(default=3, kw_only=False)
    upper_case: bool = True
    pattern: str = "[A-Z]{3}"
    shape: str = "a three-letter ISO code, such as SGD"

    def clean(self, text: str, remarks: list[Remark]) -> str:
        code = super().clean(text, remarks)
        if code and decimals_of(code) is None:
            raise Refusal("unknown-currency", "No currency has this code. Use its ISO code, such as SGD.")
        return code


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
        if not match or not (match[2] or match[3]):
            raise Refusal("not-an-amount", "This is not an amount. Write it like 1200.50.")
        whole, fraction = match[2].lstrip("0"), (match[3] or "").rstrip("0")
        if match[1] and (whole or fraction):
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Date(Field):
    written: str = "%Y%m%d"

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if not (text := text.strip()):
            return ""
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise Refusal("not-a-date", "This is not a date. Write it like 2026-12-23.") from None
        if day.year < 1900:
            raise Refusal("not-a-date", "This year is too early to be right. Write it like 2026-12-23.")
        return day.isoformat()

    def encode(self, value: str) -> str:
        return _write_date(value, self.written)

    def decode(self, text: str) -> str:
        if self.encode(value := _parse_date(text, self.written)) != text:
            raise Refusal("not-a-date", f"{self.name} must be a date written as {self.spelling}.")
        return value

    @property
    def spelling(self) -> str:
        return self.written.replace("%Y", "YYYY").replace("%m", "MM").replace("%d", "DD")

    def describe(self) -> str:
        return "a date"


@lru_cache(maxsize=4096)
def _write_date(value: str, written: str) -> str:
    return value and written.replace("%Y", value[:4]).replace("%m", value[5:7]).replace("%d", value[8:])


@lru_cache(maxsize=4096)
def _parse_date(text: str, written: str) -> str:
    try:
        return datetime.strptime(text, written).date().isoformat()
    except ValueError:
        return ""


class Constant(NamedTuple):
    """A part of a record that never varies."""

    name: str
    text: str


class Filler(NamedTuple):
    length: int
    character: str = " "

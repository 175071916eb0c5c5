"""Kinds of field. One declaration serves the writer, the reader, the sheet, the form and the manual."""

from bankops.records.fields.base import Constant, Field, Filler, Refusal, Remark, Unique, When
from bankops.records.fields.codes import YES_NO_WORDS, Code, Flag, YesNo
from bankops.records.fields.dates import Date
from bankops.records.fields.numbers import Amount, Quantity
from bankops.records.fields.text import Currency, Digits, Email, Identifier, Lines, Text

__all__ = [
    "YES_NO_WORDS",
    "Amount",
    "Code",
    "Constant",
    "Currency",
    "Date",
    "Digits",
    "Email",
    "Field",
    "Filler",
    "Flag",
    "Identifier",
    "Lines",
    "Quantity",
    "Refusal",
    "Remark",
    "Text",
    "Unique",
    "When",
    "YesNo",
]

"""The public Python interface for a bank format in a package of its own. See docs/adding-a-format.md."""

from bankops.records.answers import Answer, Outcome, Reconciliation, SentFile, Status
from bankops.records.delimited import DelimitedRecord, split_lines
from bankops.records.documents import Document
from bankops.records.fields import (
    Amount,
    Code,
    Constant,
    Date,
    Digits,
    Filler,
    Identifier,
    Quantity,
    Text,
    Unique,
)
from bankops.records.findings import Finding, fault
from bankops.records.fixed import FixedRecord
from bankops.records.format import Format, Kind, Sample, Summary
from bankops.records.rows import Row, Settings, error, warning
from bankops.records.settings import Scope, Setting
from bankops.records.table import Table

__all__ = [
    "Amount",
    "Answer",
    "Code",
    "Constant",
    "Date",
    "DelimitedRecord",
    "Digits",
    "Document",
    "Filler",
    "Finding",
    "FixedRecord",
    "Format",
    "Identifier",
    "Kind",
    "Outcome",
    "Quantity",
    "Reconciliation",
    "Row",
    "Sample",
    "Scope",
    "SentFile",
    "Setting",
    "Settings",
    "Status",
    "Summary",
    "Table",
    "Text",
    "Unique",
    "error",
    "fault",
    "split_lines",
    "warning",
]

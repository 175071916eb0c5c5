"""The columns that a person fills in, on a sheet or a form, and the rules over them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bankops.records.fields import Field
from bankops.records.findings import Finding
from bankops.records.rows import Origin, Row, Settings

Rule = Callable[[Settings, Row], Iterable[Finding]]
FileRule = Callable[[Settings, Sequence[Row]], Iterable[Finding]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    key: str
    title: str  # plural, as a worksheet is named: "Payments"
    fields: Sequence[Field]
    noun: str = ""  # for one row, where it is not what the format usually carries
    amount_key: str = ""  # the column that a sheet's total row adds up

    # Completers fill or reshape fields with `Row.fill`, and do nothing to a row that they have completed.
    # They are not run on a file that someone has already written: rules alone judge that.
    completers: Sequence[Rule] = ()
    rules: Sequence[Rule] = ()
    file_rules: Sequence[FileRule] = ()
    drops_inapplicable: bool = False  # the record has no place for a field that does not apply

    children: Sequence["Table"] = ()
    link_key: str = ""  # of a child: the parent's field whose value, on a sheet, ties a line to its row
    aliases: tuple[str, ...] = ()  # of a child: other names for its worksheet

    @cached_property
    def by_key(self) -> Mapping[str, Field]:
        return {field.key: field for field in self.fields}

    @cached_property
    def origin(self) -> Origin:
        """For rows that were typed in, and so have no cells."""
        return replace(origin_of(self.fields), worksheet=self.title if self.link_key else "")


def origin_of(fields: Iterable[Field]) -> Origin:
    fields = list(fields)
    return Origin(
        {field.key: field.title for field in fields}, holds_secrets=any(field.secret for field in fields)
    )


def as_dictionaries(table: Table, rows: Iterable[Row]) -> list[dict[str, object]]:
    """For other programs: every field by its key, and the lines under a row by their table's key."""
    dictionaries = []
    for row in rows:
        values: dict[str, object] = {**dict.fromkeys(table.by_key, ""), **row}
        for child in table.children:
            values[child.key] = as_dictionaries(child, row.children.get(child.key, ()))
        dictionaries.append(values)
    return dictionaries

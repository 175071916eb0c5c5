"""Comma-separated records as banks define them: quotes only around a comma, and no escapes."""

import csv
from collections.abc import Iterator, Mapping, Sequence

from bankops.records.documents import Document
from bankops.records.fields import Constant, Field, Refusal
from bankops.records.findings import Finding, Severity
from bankops.records.rows import Row, error
from bankops.records.table import origin_of


class DelimitedRecord:
    def __init__(self, name: str, *parts: Field | Constant) -> None:
        self.name = name
        self.parts = parts
        self.fields = [part for part in parts if isinstance(part, Field)]
        self.origin = origin_of(self.fields)
        self._blank = [part.text if isinstance(part, Constant) else part.encode("") for part in parts]
        self._places: dict[str, list[tuple[int, Field]]] = {}
        for index, part in enumerate(parts):
            if isinstance(part, Field):
                self._places.setdefault(part.key, []).append((index, part))

    def write(self, values: Mapping[str, str], *, trim: bool = False) -> str:
        """With `trim`, unused fields at the end are left off."""
        texts = self._blank.copy()
        for key, value in values.items():
            for index, field in self._places.get(key, ()):
                text = field.encode(value)
                if '"' in text or "\n" in text or "\r" in text:
                    raise ValueError(f"{field.name} holds a character that the {self.name} cannot carry")
                texts[index] = f'"{text}"' if "," in text else text
        while trim and len(texts) > 1 and texts[-1] == self._blank[len(texts) - 1]:
            last = self.parts[len(texts) - 1]
            if isinstance(last, Constant) and last.text:
                break
            texts.pop()
        return ",".join(texts)

    def read(self, texts: Sequence[str], number: int, document: Document) -> Row:
        """The fields of a split line. Whether it may have fewer or more is for the format to say."""
        row = Row((), number, self.origin)
        for part, text, blank in zip(self.parts, texts, self._blank, strict=False):
            if text == blank:
                continue
            if isinstance(part, Constant):
                message = f"{part.name} must be {part.text or 'empty'}."
                document.findings.append(
                    Finding(Severity.ERROR, "wrong-constant", message, number, part.name)
                )
            elif text:
                try:
                    if value := part.decode(text):
                        row[part.key] = value
                except Refusal as refusal:
                    row.refuse(part.key, text)
                    document.findings.append(error(row, part.key, refusal.code, refusal.message))
        return row


def split_lines(document: Document, encoding: str = "utf-8") -> Iterator[tuple[int, list[str]]]:
    """Each numbered line as its fields. A record never spans lines."""
    for number, line in document.lines(encoding):
        if '"' not in line:
            yield number, line.split(",")
            continue
        try:
            yield number, next(csv.reader([line], strict=True))
        except csv.Error:
            document.fault("bad-quotes", "The double quotes on this line do not pair up.", number)

"""Singapore's banks, found by BIC, code or name. Never a guess: what fits no bank, or two, is refused."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from bankops.records.characters import simplify, tidy
from bankops.records.fields import Identifier, Refusal, Remark
from bankops.records.findings import Severity

_BIC = re.compile(r"\b[A-Z]{4}SG[A-Z0-9]{2}(?:[A-Z0-9]{3})?\b")
_CODE = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])")
_FORMALITIES = re.compile(r"\b(THE|BANK|LTD|LIMITED|PTE|SINGAPORE)\b")


class Bank(NamedTuple):
    code: str
    bic: str
    name: str
    also_written: str
    replaced_by: str

    def __str__(self) -> str:
        return f"{self.name} ({self.code}, {self.bic})"


@cache
def directory() -> list[Bank]:
    with Path(__file__).with_name("banks.csv").open(encoding="utf-8", newline="") as file:
        return [Bank(**row) for row in csv.DictReader(file)]


def corrected_directory(corrections: Sequence[Bank]) -> list[Bank]:
    """Each correction adds a bank, or replaces the built-in one with its code."""
    return list({bank.code: bank for bank in (*directory(), *corrections)}.values())


@dataclass(frozen=True, eq=False, kw_only=True)
class BankField(Identifier):
    corrections: tuple[Bank, ...] = ()

    def clean(self, text: str, remarks: list[Remark]) -> str:
        bic, is_listed = _resolve(self.corrections, text)
        if bic and not is_listed:
            message = "This BIC is not in our list of Singapore banks. Check it with the payee."
            remarks.append(Remark(Severity.WARNING, "unlisted-bank", message))
        return bic

    def describe(self) -> str:
        return "a BIC, a 4-digit bank code or the bank's name"


@lru_cache(maxsize=1024)
def _resolve(corrections: tuple[Bank, ...], text: str) -> tuple[str, bool]:
    return _finder(corrections).resolve(tidy(text).strip().upper())


@lru_cache(maxsize=2)
def _finder(corrections: tuple[Bank, ...]) -> "_Finder":
    return _Finder(corrected_directory(corrections))


class _Finder:
    def __init__(self, banks: Sequence[Bank]) -> None:
        self._banks = banks
        self._by_name = {reduce: self._index(reduce) for reduce in (simplify, _without_formalities)}

    def resolve(self, text: str) -> tuple[str, bool]:
        """The BIC, and whether it is in the list."""
        if not text:
            return "", False
        if _BIC.fullmatch(compact := text.replace(" ", "")):
            bic = compact.ljust(11, "X")
            if not self._with_bic(bic):
                for bank in self._with_bic(bic[:8]):
                    self._refuse_if_retired(bank)
                return bic, False
            text = bic
        banks = self._candidates(text)
        if len(banks) > 1 and (current := [bank for bank in banks if not bank.replaced_by]):
            banks = current
        if len(banks) > 1:
            raise Refusal(
                "ambiguous-bank", f"This could be {' or '.join(map(str, banks))}. Give the code or BIC."
            )
        self._refuse_if_retired(banks[0])
        return banks[0].bic, True

    def _candidates(self, text: str) -> list[Bank]:
        """The banks that fit every part of the text: its BIC, its code and its name."""
        parts = [self._with_bic(bic) for bic in _BIC.findall(text)]
        text = _BIC.sub(" ", text)
        parts += [[bank for bank in self._banks if bank.code == code] for code in _CODE.findall(text)]
        if simplify(name := _CODE.sub(" ", text)):
            parts.append(self._with_name(name))
        if not parts or not all(parts):
            raise Refusal("unknown-bank", "We know no such bank in Singapore. Give its BIC or 4-digit code.")
        if banks := [bank for bank in parts[0] if all(bank in part for part in parts)]:
            return banks
        raise Refusal("bank-mismatch", "The name and the code belong to different banks. Keep the right one.")

    def _with_bic(self, bic: str) -> list[Bank]:
        return [bank for bank in self._banks if bank.bic == bic.ljust(11, "X")]

    def _with_name(self, name: str) -> list[Bank]:
        for reduce, index in self._by_name.items():
            if (wanted := reduce(name)) and (banks := index.get(wanted)):
                codes = {bank.code for bank in banks}
                return banks + [bank for bank in self._banks if bank.replaced_by in codes]
        return []

    def _index(self, reduce: Callable[[str], str]) -> dict[str, list[Bank]]:
        index: dict[str, list[Bank]] = {}
        for bank in self._banks:
            for name in {reduce(each) for each in (bank.name, *bank.also_written.split(";"))}:
                index.setdefault(name, []).append(bank)
        return index

    def _refuse_if_retired(self, bank: Bank) -> None:
        for successor in self._banks:
            if successor.code == bank.replaced_by:
                message = f"{bank.bic} and {bank.code} are retired for FAST and GIRO. Use {successor}."
                raise Refusal("retired-bank", message)


def _without_formalities(name: str) -> str:
    return simplify(_FORMALITIES.sub(" ", name.upper()))

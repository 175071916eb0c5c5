"""Hong Kong's rules: eDDA by account, by proxy and on paper."""

import re
from collections.abc import Iterator

from bankops.records.findings import Finding
from bankops.records.rows import Row, Settings, error, warning
from mandates.formats.scb_mandate.codes import CHANGES, PROXIES

MOBILE_NUMBER = re.compile(r"\(?\+?\d([ ()-]{0,2}\d){6,14}")
_FPS_ID = re.compile(r"\d{7,9}")
_BANK_CODE_LENGTH = 3


def is_by_account(mandate: Row) -> bool:
    return mandate["proxy_type"] not in PROXIES and "proxy_type" not in mandate.refused


def bank_or_proxy(settings: Settings, mandate: Row) -> Iterator[Finding]:
    if "bank" not in mandate and (is_by_account(mandate) or _is_not_edda(mandate)):
        message = "The bank code is empty. Fill it in: only a Hong Kong eDDA by proxy goes without one."
        yield error(mandate, "bank", "missing", message)
    proxy, kind = mandate["account"], mandate["proxy_type"]
    if not proxy:
        return
    if kind == "CTE" and "@" not in proxy:
        message = "The proxy type is e-mail. Give an e-mail address, or change the type."
        yield error(mandate, "account", "wrong-proxy", message)
    elif kind == "CTM" and not MOBILE_NUMBER.fullmatch(proxy):
        message = "The proxy type is mobile. Give a number like +852-91234567, or change the type."
        yield error(mandate, "account", "wrong-proxy", message)
    elif kind == "CTF" and not _FPS_ID.fullmatch(proxy):
        report = error if "@" in proxy else warning
        yield report(mandate, "account", "wrong-proxy", "An FPS ID has 7 to 9 digits. Check it and the type.")


def edda_rules(settings: Settings, mandate: Row) -> Iterator[Finding]:
    # The bank reads an empty number as zero, so a zero is as good as none.
    if mandate["edda"] == "Y" and mandate["debits_allowed"] in ("", "0"):
        message = "An eDDA needs the number of debits that it allows, from 1 to 999."
        yield error(mandate, "debits_allowed", "missing", message)
    if mandate["frequency"] == "O" and (_is_not_edda(mandate) or mandate["mandate_type"] == "F"):
        message = "This frequency is for variable eDDA mandates only. Choose another."
        yield error(mandate, "frequency", "code-not-applicable", message)


def identity_rules(settings: Settings, mandate: Row) -> Iterator[Finding]:
    if mandate["edda"] == "Y" and mandate["dda_type"] == "DDMP":
        for key, part in (("id_type_1", "type"), ("id_number_1", "number")):
            if key not in mandate:
                yield error(mandate, key, "missing", f"A paper eDDA needs the payer's ID {part}. Fill it in.")
    elif mandate.has("id_type_1") != mandate.has("id_number_1"):
        key = "id_number_1" if mandate.has("id_type_1") else "id_type_1"
        yield warning(mandate, key, "half-an-id", "Give an ID's type and number together, or neither.")
    if "id_type_2" in mandate and "id_number_2" not in mandate:
        yield error(mandate, "id_number_2", "missing", "A second ID type needs its number. Fill it in.")
    elif "id_number_2" in mandate and "id_type_2" not in mandate:
        yield warning(
            mandate, "id_type_2", "half-an-id", "Give an ID's type and number together, or neither."
        )


def bank_code_shape(settings: Settings, mandate: Row) -> Iterator[Finding]:
    if "bank" in mandate and len(mandate["bank"]) != _BANK_CODE_LENGTH:
        message = "A Hong Kong bank code has 3 digits, with any zeros at the start. Check it."
        yield warning(mandate, "bank", "odd-bank-code", message)


def change_has_reason(settings: Settings, mandate: Row) -> Iterator[Finding]:
    if mandate["action"] in CHANGES and "reason_code" not in mandate:
        message = "With no reason code, the bank gives this amendment or cancellation its default one."
        yield warning(mandate, "reason_code", "bank-default", message)


def _is_not_edda(mandate: Row) -> bool:
    return mandate["edda"] != "Y" and "edda" not in mandate.refused

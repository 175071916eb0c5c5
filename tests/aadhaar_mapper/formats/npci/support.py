"""Mapper rows, files and responses for tests."""

from aadhaar_mapper.formats.npci import NpciMapper
from aadhaar_mapper.formats.npci.samples import made_up_number
from bankops.records.answers import SentFile
from bankops.records.files import prepare_settings
from bankops.records.rows import Row
from tests import support

NPCI = NpciMapper()
PROFILE = {"iin": "508548", "bank_code": "SBIN", "user_id": "SBIN123", "user_name": "Mapper Desk"}
STEM = "ACH-CM-SBIN-SBIN123-21122026-000001-MAP"
UPLOAD, RESPONSE = f"{STEM}.txt", f"UID_Response--{STEM}.xml"
NUMBERS = [made_up_number(serial) for serial in range(4)]


def seeding(index=0, **changes):
    row = {"aadhaar": NUMBERS[index], "reference": f"R{index}", "mandate_flag": "Y", "od_flag": "N"}
    return {key: value for key, value in (row | {"consent_date": "2026-12-04"} | changes).items() if value}


def checked(*rows, **settings):
    """Settings, rows and findings, as for rows typed into a form."""
    origin = NPCI.table(prepare_settings(NPCI, PROFILE | settings, support.TODAY)[0]).origin
    typed = [Row(row, number, origin) for number, row in enumerate(rows, 2)]
    return support.checked(NPCI, PROFILE | settings, typed)


def upload(*rows, **settings):
    batch, rows, findings = checked(*rows, **settings)
    assert support.errors(findings) == []
    return support.written(NPCI, batch, rows)


def record(number, text="Duplicate UID record", **tags):
    tags = {"AADHAAR_NO": number, "MAPPED_IIN": "508548", "MANDATE_CUST_DATE": "2026-12-04"} | tags
    values = "".join(f"<{tag}>{value}</{tag}>" for tag, value in tags.items())
    return f"<Record>{values}<UID_RESULT>{text}</UID_RESULT></Record>"


def response(*parts):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<Result>{"".join(parts)}</Result>'.encode()


def read_answer(content, name=RESPONSE):
    """With default settings alone, as in the application."""
    defaults, _ = prepare_settings(NPCI, {}, support.TODAY, complete=False)
    opened = support.document(name, content, **defaults)
    return NPCI.read_answer(opened), opened.findings


def reconciled(content, name=RESPONSE, sent_name=UPLOAD, rows=(0, 1, 2)):
    answer, findings = read_answer(content, name)
    assert findings == []
    settings, rows, _ = checked(*map(seeding, rows))
    return NPCI.reconcile(answer, SentFile(sent_name, settings), rows)

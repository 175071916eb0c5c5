import io

import openpyxl
from django.apps import apps

from bankops.batches import drafting, row_edits, sending
from tests.office import client_of, fresh, sheet

CARD, MISTYPED, SLIPPED = "5555555555554444", "4111111111111112", "4012888888881881"
HEADINGS = ("Amount", "Credit Card Number", "Credit Card Holder Name")


def whole_database():
    return str([list(model._base_manager.values()) for model in apps.get_models()])


def test_card_numbers_good_mistyped_or_misplaced_are_nowhere_in_the_clear(office):
    profile = office.add_profile("flexcube")
    rows = [("10.00", CARD, "Meera Iyer"), ("10.00", MISTYPED, "Meera Iyer"), (SLIPPED, "10.00", SLIPPED)]
    batch, client = (
        office.draft(sheet(rows, HEADINGS), profile=profile, kind="credit-card"),
        client_of(office.maker),
    )
    assert batch.tally["errors"] >= 3

    shown = [
        whole_database(),
        client.get(batch.get_absolute_url()).text,
        client.get("/payments/payment/").text,
    ]
    shown += (
        client.get(row.get_absolute_url() + page).text for row in batch.rows.all() for page in ("", "edit/")
    )
    export = openpyxl.load_workbook(io.BytesIO(client.get(f"/batch/{batch.pk}/rows.xlsx").getvalue()))
    shown.append(str(list(export.active.values)))

    assert "•••• 4444" in shown[1]
    assert [number for number in (CARD, MISTYPED, SLIPPED) for text in shown if number in text] == []


def test_the_whole_number_reaches_the_banks_file(office):
    content = sheet([("10.00", CARD, "Meera Iyer")], HEADINGS)
    batch = office.written(content=content, profile=office.add_profile("flexcube"), kind="credit-card")
    assert CARD.encode() in sending.download(batch.pk, office.maker)[1]
    assert CARD not in whole_database()


def test_virtual_account_requests_are_not_counted_as_money(office):
    headings = (
        "Virtual Account Number",
        "Virtual Account Name",
        "Virtual Account Code",
        "Amount",
        "Default Account",
        "Virtual Account Operation",
    )
    content = sheet([("9516957210913676", "Noor Aziz", "VA01", "4713.37", "Y", "CREATE")], headings)
    batch = office.draft(content, profile=office.add_profile("flexcube"), kind="virtual-account")
    assert (batch.tally.get("errors"), batch.tally["all"]) == (None, {"count": 1, "totals": {}})


def test_a_card_sheet_on_the_wrong_profile_or_under_new_settings_leaks_nothing(office):
    profile = office.add_profile("flexcube")
    content = sheet([("10.00", CARD, "Meera Iyer")] * 2, HEADINGS)
    office.draft(content)
    batch = office.draft(content, profile=profile, kind="credit-card")
    row_edits.remove_row(batch.pk, office.maker, batch.rows.first().pk, 0)
    drafting.change_settings(
        batch.pk, office.maker, fresh(batch).version, "", batch.settings | {"kind": "domestic"}
    )
    assert batch.findings.filter(code="not-sent", key="card_number").exists()
    assert CARD not in whole_database()

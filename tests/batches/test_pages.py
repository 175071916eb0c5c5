"""Every route, as every kind of visitor and with every kind of bad input."""

import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver

from aadhaar_mapper import reconciling
from aadhaar_mapper.formats.npci.samples import made_up_number
from aadhaar_mapper.models import Comparison, Mapping
from bankops.access.sessions import API_PATH
from bankops.api.models import Webhook
from bankops.approvals.models import Proposal
from bankops.audit.models import Entry
from bankops.batches import cancelling
from bankops.batches.models import ApproverGroup, Batch, ReturnedFile
from bankops.encryption import files, vault
from bankops.jobs.models import Job
from mandates.models import Mandate
from payments.models import Beneficiary
from tests.api.client import ROWS, System, operations
from tests.office import CLOSED, PAID, PAYEES, client_of, fate_of, fresh, sheet

SCRIPT = "<script>alert(1)</script>"
OPEN_TO_ALL = {"/login/", "/logout/", "/setup/", "/welcome/"}


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        elif "(?P" not in str(pattern.pattern):
            yield prefix + str(pattern.pattern)


def addresses(office, batch):
    ids = {
        "batch_id": batch.pk,
        "row_id": batch.rows.first().pk,
        "profile_id": office.profile.pk,
        "person_id": office.maker.pk,
        "job_id": Job.objects.filter(profile_id=office.profile.pk).first().pk,
        "answer_id": ReturnedFile.objects.first().pk,
        "proposal_id": Proposal.objects.first().pk,
        "mandate_id": Mandate.objects.first().pk,
        "mapping_id": Mapping.objects.first().pk,
        "comparison_id": Comparison.objects.first().pk,
        "kind": "payments",
        "name": "beneficiary",
        "record_id": Beneficiary.objects.get().pk,
        "group_id": ApproverGroup.objects.get().pk,
        "format_name": "uob",
        "webhook_id": Webhook.objects.get().pk,
    }
    pages = (route for route in routes() if not route.startswith(API_PATH))  # `api_calls` walks those
    return sorted(
        {re.sub(r"<\w+:(\w+)>", lambda name: str(ids.get(name[1], batch.pk)), route) for route in pages}
    )


def guarded_addresses(office, batches):
    """Each once, with a batch that it may be about."""
    return {
        address: batch
        for batch in batches
        for address in addresses(office, batch)
        if address not in OPEN_TO_ALL
    }


@pytest.fixture
def busy(office):
    """An office with a batch at every step, an answer and a proposal, all with markup in their text."""
    content = sheet([(SCRIPT, *PAYEES[0][1:]), *PAYEES[1:]])
    steps = (office.draft, office.submitted, office.written, office.sent, office.sent)
    batches = [step(content=content, name=f"{SCRIPT[:-9]}.csv") for step in steps]
    Batch.objects.update(title=SCRIPT)
    Beneficiary.objects.create(profile=office.profile, code="S1", name=SCRIPT, account="0077180612")
    ApproverGroup.objects.create(name="<script>alert(2)</script>")
    # Not in use, so nothing is ever posted to it.
    secret_id = vault.deposit(["made up"])["made up"]
    Webhook.objects.create(name=SCRIPT, url="https://erp.example/", is_active=False, secret_id=secret_id)
    office.fate(batches[-1], PAID, CLOSED, PAID)
    cancelling.cancel(batches[-2].pk, office.maker, SCRIPT)
    office.submitted(profile=office.add_profile("scb-mandate"))
    office.submitted(profile=(mapper := office.add_profile("npci-mapper")))
    fresh(
        reconciling.start(
            office.maker, mapper, "core", files.store("list.csv", f"Aadhaar\n{made_up_number(99)}".encode())
        )
    )
    return batches


def test_no_page_fails_or_runs_a_users_text_for_any_role_at_any_step(office, busy):
    for user in (office.maker, office.checker, office.administrator, office.auditor):
        client = client_of(user)
        for address in sorted({address for batch in busy for address in addresses(office, batch)}):
            response = client.get(address, follow=True)
            assert response.status_code in (200, 403, 404, 405), address
            assert response.streaming or "<script>alert" not in response.text, address


@pytest.mark.parametrize("junk", ["", "\0", "-1", "9" * 40, SCRIPT])
def test_junk_in_any_form_or_address_never_gives_a_500(office, busy, junk):
    names = (
        "version",
        "revision",
        "number",
        "reason",
        "status",
        "decision",
        "token",
        "batch",
        "amount",
        "name",
    )
    form = dict.fromkeys((*names, "value_date", "service", "title", "without", "time_zone", "users"), junk)
    query = dict.fromkeys(("q", "page", "show", "earlier", "code", "severity", "column"), junk)
    client = client_of(office.add_person("root", is_superuser=True))
    for address in guarded_addresses(office, busy):
        assert client.get(address, query).status_code < 500, address
        assert client.post(address, form).status_code < 500, address


def test_nobody_and_people_of_other_profiles_see_and_change_nothing(office, busy):
    outsider = office.add_person("outsider", "maker", "checker", "auditor")
    outsider.profiles.clear()
    before = list(Batch.objects.values_list("version", "state")), list(Proposal.objects.values_list("state"))
    nobody, client = Client(headers={"host": "localhost"}), client_of(outsider)
    for address, batch in guarded_addresses(office, busy).items():
        form = {
            "version": fresh(batch).version,
            "reason": "Because",
            "status": "rejected",
            "decision": "approve",
        }
        for response in (nobody.get(address), nobody.post(address, form)):
            assert response.url.startswith("/login/"), address
        for response in (client.get(address, follow=True), client.post(address, form, follow=True)):
            assert not response.streaming, address
            assert not re.search(r"Arun Nair|alert\(1\)|UGB[IO]|1,?220|Meera|•••• \d", response.text), address
    assert (
        list(Batch.objects.values_list("version", "state")),
        list(Proposal.objects.values_list("state")),
    ) == before


def api_calls(system, batch, query, **changes):
    """Every operation, on this batch and its profile."""
    bodies = {
        "batches": system.new_batch(profile=batch.profile_id, rows=ROWS),
        "submit": {"version": batch.version},
        "cancel": {"version": batch.version, "reason": "Because"},
    }
    for method, address in operations(batch_id=batch.pk, profile_id=batch.profile_id, kind="payments"):
        path = address.removeprefix(API_PATH[:-1])
        if method == "GET":
            yield path, system.get(path, **query)
        elif path.endswith("from-sheet"):
            yield path, system.upload(sheet(), **{"profile": batch.profile_id} | changes)
        elif path.endswith("attachments"):
            yield path, system.attach({"id": batch.pk, "version": batch.version}, b"no zip")
        else:
            body = bodies[path.split("/")[-1]]
            body |= {key: value for key, value in changes.items() if key in body}
            yield path, system.post(path, json.dumps(body), path)


def test_a_token_of_another_profile_sees_and_changes_nothing(office, busy):
    system = System(office, office.add_profile("uob", "Another"))
    before = list(Batch.objects.values_list("version", "state"))
    query = {"reference": Mandate.objects.exclude(reference="").first().reference}
    for batch in busy:
        for path, response in api_calls(system, fresh(batch), query):
            assert response.status_code == (200 if path in ("/profiles", "/mandates") else 404), path
            assert not re.search(rf"UOB suppliers|alert|{query['reference']}", response.text), path
    assert list(Batch.objects.values_list("version", "state")) == before


def test_junk_in_any_call_to_the_api_never_gives_a_500(office):
    system, batch = System(office), office.submitted()
    for junk in ("", "\0", "-1", "9" * 40, 10**40, SCRIPT, [], {"value_date": "\u2028"}):
        for name, field in (("after", "profile"), ("reference", "kind"), ("service", "settings")):
            for path, response in api_calls(
                system, batch, {name: str(junk)}, **{field: junk, "version": junk}
            ):
                assert response.status_code < 500, (path, name, junk)


@pytest.mark.parametrize("role", ["administrator", "auditor"])
def test_overseers_change_no_batch(office, busy, role):
    client, last = client_of(getattr(office, role)), Entry.objects.first().pk
    for address, batch in guarded_addresses(office, busy).items():
        client.post(
            address,
            {
                "version": fresh(batch).version,
                "reason": "Because",
                "status": "rejected",
                "decision": "approve",
            },
        )
    assert set(
        Entry.objects.filter(pk__gt=last)
        .exclude(action="proposed", batch_id=None)
        .values_list("action", flat=True)
    ) <= {
        "downloaded",
        "answer-downloaded",
        "exported",
        "archived",
        "link-tested",
        "refused",
    }


def test_a_double_click_is_told_that_it_is_done_already(office):
    batch, client = office.draft(), client_of(office.maker)
    pages = [
        client.post(f"/batch/{batch.pk}/submit/", {"version": batch.version}, follow=True).text
        for _ in range(2)
    ]
    assert "Submitted." in pages[0]
    assert "is now “Awaiting approval”, so it cannot be submitted" in pages[1]


def test_a_form_from_before_the_last_login_says_so(office):
    client = Client(enforce_csrf_checks=True, headers={"host": "localhost"})
    client.force_login(office.maker)
    assert "That page was out of date" in client.post(f"/batch/{office.draft().pk}/submit/").text


def test_rows_marked_in_another_tab_are_not_left_out_unseen(office):
    batch, client = office.submitted(), client_of(office.checker)
    client.post(
        f"/batch/{batch.pk}/leave-out/", {"version": batch.version, "number": 2, "reason": "Disputed"}
    )
    assert (
        "rows to leave out changed"
        in client.post(f"/batch/{batch.pk}/approve/", {"version": batch.version}, follow=True).text
    )
    assert fresh(batch).state == "awaiting"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\x85\x01\x0c\x03", "encrypted with PGP"),
        (b"%PDF-1.7", "not an answer in any bank"),
        (b"1PNORMAL    B", "damaged"),
    ],
)
def test_a_wrong_file_among_the_answers_is_kept_and_its_fault_named(office, content, cause):
    response = client_of(office.maker).post(
        "/answers/", {"files": SimpleUploadedFile("UGBO211201O", content)}, follow=True
    )
    assert cause in response.text
    assert ReturnedFile.objects.get().stored.size == len(content)


def test_several_answers_are_dropped_at_once(office):
    batches = [office.sent(), office.sent()]
    files = [SimpleUploadedFile(*fate_of(batch, PAID, PAID, PAID)) for batch in batches]
    client_of(office.maker).post("/answers/", {"files": files})
    assert [fresh(batch).state for batch in batches] == ["settled", "settled"]


def test_only_the_demo_simulates(office):
    batch = office.sent()
    assert "Only the demo" in client_of(office.maker).post(f"/batch/{batch.pk}/simulate/", follow=True).text


def test_a_cell_that_lost_its_digits_is_not_offered_for_saving_as_it_is(office):
    batch = office.draft(sheet([("Arun Nair", "DBS", "5.01403E+11", "1.00", "A")]))
    page = client_of(office.maker).get(f"/batch/{batch.pk}/rows/{batch.rows.get().pk}/edit/").text
    assert "<code>5.01403E+11</code>" in page
    assert 'value="5.01403E+11"' not in page


def test_the_home_page_shows_each_person_their_own_work(office):
    office.submitted()
    assert "To approve" in client_of(office.checker).get("/").text
    makers_page = client_of(office.maker).get("/").text
    assert ("To approve" in makers_page, "Waiting for someone else to approve" in makers_page) == (
        False,
        True,
    )


def test_a_page_makes_as_many_queries_for_many_rows_as_for_few(office, django_assert_max_num_queries):
    client = client_of(office.maker)
    few, many = (
        office.draft(sheet([("José", "Atlantis", "1", "1.00", f"R{n}") for n in range(size)]))
        for size in (2, 300)
    )
    with django_assert_max_num_queries(60) as counted:
        client.get(few.get_absolute_url())
    with django_assert_max_num_queries(len(counted)):
        client.get(many.get_absolute_url())

from bankops.batches.models import Batch
from tests.api.client import System
from tests.link.linking import collect, link_up
from tests.office import CLOSED, PAID, PAYEES, client_of, fate_of


def test_a_call_is_approved_by_a_person_goes_by_sftp_with_pgp_and_its_outcomes_are_read_back(
    office, remote, sshd, gnupg
):
    bank, system = link_up(office, remote, sshd, gnupg), System(office)
    made = system.submitted()
    assert (system.batch(made["id"])["state"], bank.received()) == ("awaiting", [])

    client_of(office.checker).post(f"/batch/{made['id']}/approve/", {"version": made["version"]})
    assert system.batch(made["id"])["state"] == "sent"
    (received,) = bank.outbox.iterdir()
    account = PAYEES[0][2].encode()
    assert (account in received.read_bytes(), account in gnupg.open(received.read_bytes())) == (False, True)

    name, content = fate_of(Batch.objects.get(), PAID, CLOSED, PAID)
    (bank.inbox / f"{name}.pgp").write_bytes(gnupg.seal(content))
    collect()
    assert system.batch(made["id"])["state"] == "settled"
    assert [
        (each["reference"], each["amount"], each["status"]) for each in system.all_of("outcomes", made["id"])
    ] == [
        ("INV1", "19.99", "accepted"),
        ("INV2", "1200.00", "rejected"),
        ("INV3", "0.30", "accepted"),
    ]

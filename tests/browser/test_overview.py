import pytest
from axe_playwright_python.sync_playwright import Axe

LISTS = (
    "batches/batch",
    "payments/payment",
    "payments/beneficiary",
    "payments/bank",
    "mandates/mandate",
    "jobs/job",
)
PAGES = {
    "maker": (
        "",
        "new",
        "batch/1",
        "batch/7",
        "batch/1/summary",
        "answers",
        "find",
        "sent",
        "viewer",
        "lists/beneficiary/new",
        *LISTS,
    ),
    "administrator": ("people/new", "profiles/1", "profiles/1/policy", "audit/entry", "second-factor"),
}


def serious_faults(person):
    report = Axe().run(person.page).response
    assert report["passes"]
    return [
        f"{person.page.url} {each['id']}: {node['html'][:150]}"
        for each in report["violations"]
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"][:2]
    ]


@pytest.mark.parametrize("role", PAGES)
def test_axe_finds_no_serious_fault_on_the_main_pages(demo, visit, role):
    person, faults = visit(demo, role), []
    for path in PAGES[role]:
        person.page.goto(f"/{path}/" if path else "/")
        person.look(f"tour-{path.replace('/', '-') or 'home'}")
        faults += serious_faults(person)
    assert faults == []


def test_the_home_page_leads_to_failed_rows_and_the_search_to_a_payee(demo, visit):
    maker = visit(demo, "maker")
    maker.click("Rejected or stopped")
    maker.sees("and failed", "closed")
    maker.page.goto("/")
    maker.page.get_by_role("searchbox").fill("harbour")
    maker.page.keyboard.press("Enter")
    maker.sees("Harbour Foods", "Paid")
    maker.look("search")
    maker.page.goto("/batch/1/")
    sent = maker.download("Download ")
    maker.page.goto("/viewer/")
    maker.page.locator("input[type=file]").set_input_files(sent)
    maker.click("Open it")
    maker.sees("Receiving Bank BIC")
    maker.look("viewer")


def test_a_change_to_a_demo_profile_lists_only_what_was_changed(demo, visit):
    administrator = visit(demo, "administrator")
    administrator.page.goto("/batches/bankprofile/")
    administrator.page.get_by_role("link", name="Demo: UOB").click()
    administrator.click("Edit")
    administrator.fill({"Account name": "MERLION HOLDINGS"})
    administrator.click("Ask a second person")
    administrator.sees("Waiting for a second person")
    assert administrator.page.locator(".changes tbody tr").count() == 1

from playwright.sync_api import expect


def test_a_token_from_its_page_works_on_the_reference_page(demo, visit):
    maker, visitor = visit(demo, "maker"), visit(demo)
    maker.page.goto("/tokens/")
    maker.fill({"Name": "Payroll"})
    maker.page.locator("[name=profiles]").first.check()
    maker.look("token-new")
    maker.click("Make the token")
    token = maker.page.locator("#token").inner_text()
    maker.look("token-made")

    page = visitor.page
    page.goto("/api/v1/docs")
    page.get_by_role("button", name="Authorize").click()
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux button.authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("List Profiles").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"kinds"')
    visitor.look("api-reference")

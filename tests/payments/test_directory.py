from tests.office import client_of


def test_the_search_covers_the_built_in_banks(office):
    page = client_of(office.maker).get("/payments/bank/", {"q": "posb"}).text
    assert "DBSSSGSGXXX" in page
    assert "OCBCSGSGXXX" not in page

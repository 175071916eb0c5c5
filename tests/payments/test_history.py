import pytest

from payments.history import key_of


@pytest.mark.parametrize("name", ["Tan Wei Li", " LI  tan\twei", "Tan, Wei Li.", "Tán Wei_ - Lí"])
def test_a_name_has_one_key_whatever_its_order_case_accents_and_punctuation(name):
    assert key_of(name, "1", "DBS") == ("li tan wei", "1", "DBS")

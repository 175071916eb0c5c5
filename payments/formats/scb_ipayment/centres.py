"""Payment centres (section 4): where the debit account is held decides which fields the bank reads."""

from typing import NamedTuple

from bankops.records.rows import Settings, Values

CENTRES = {
    "A": "Standard Chartered's own payment system",
    "B": "An alliance bank",
    "C": "Standard Chartered, by SWIFT MT103",
    "D": "Another bank, by SWIFT MT101",
}
EVERY_CENTRE = frozenset(CENTRES)
CENTRE_A = frozenset("A")
CENTRES_AB = frozenset("AB")
SWIFT_CENTRES = frozenset("CD")
THAILAND, TAIWAN = "TH", "TW"
RFT_COUNTRY_AND_CITY = ("MT", "101")
OWN_BIC_START = "SCBL"

_COUNTRIES = {
    "A": "ID TH SG HK KR MY PH TW IN LK VN BD PK AE BH OM QA GH KE NG CI TZ BW UG ZM CM ZA",
    "B": "JP AU NZ",
    "C": "US GB NP JO AF MU BN GM",
}
_BY_COUNTRY = {country: centre for centre, countries in _COUNTRIES.items() for country in countries.split()}


class Place(NamedTuple):
    """Either part is empty where it is not known."""

    country: str
    centre: str


def place_of(settings: Settings, account: Values) -> Place:
    """`account` is whichever holds the debit account: the settings themselves, or a payment."""
    country = account.get("country", "")
    return Place(country, settings.get("payment_centre") or _BY_COUNTRY.get(country) or _by_bank(account))


def _by_bank(account: Values) -> str:
    if (account["country"], account["city"]) == RFT_COUNTRY_AND_CITY:
        return "D"
    if account["country"] == "CN" and "bank_bic" in account:  # China has both kinds
        return "A" if account["bank_bic"].startswith(OWN_BIC_START) else "B"
    return ""

"""Payment centres (section 4): where the debit account is held decides which fields the bank reads."""

from functools import lru_cache
from typing import NamedTuple

from bankops.records.rows import Row, Settings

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


def place_of_profile(settings: Settings) -> Place:
    return _place(settings["payment_centre"], settings["country"], settings["city"], settings["bank_bic"])


def place_of(settings: Settings, payment: Row) -> Place:
    chosen = settings.get("payment_centre", "")
    return _place(chosen, payment["debit_country"], payment["debit_city"], payment["debit_bank_bic"])


@lru_cache(maxsize=256)
def _place(chosen_centre: str, country: str, city: str, bic: str) -> Place:
    centre = _BY_COUNTRY.get(country, "")
    if (country, city) == RFT_COUNTRY_AND_CITY:
        centre = "D"
    elif country == "CN" and bic:  # China has both kinds
        centre = "A" if bic.startswith(OWN_BIC_START) else "B"
    return Place(country, chosen_centre or centre)

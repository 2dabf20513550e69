"""Who may do what, written by hand from the roles' jobs and never from the permissions in the code."""

from tests.access.expectations import api, bills, contracts, customers, invitations, money, system, tariffs

ATTEMPTS = [
    attempt
    for area in (customers, invitations, api, contracts, bills, money, tariffs, system)
    for line in area.EXPECTED
    for attempt in line
]

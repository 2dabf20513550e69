"""What takes a second person."""

from django.core.exceptions import ImproperlyConfigured

from portal.settings.environment import env

# Tariffs, prices and disclosures are published by someone who did not write them, and a change
# to where money goes is approved by someone who did not ask for it.
SECOND_APPROVER = env.bool("KENSHIN_SECOND_APPROVER", default=True)
# The yen that one customer may be refunded, let off or credited in a year with nobody's approval.
try:
    APPROVAL_ABOVE = env.int("KENSHIN_APPROVAL_ABOVE", default=10_000)
except ValueError:
    raise ImproperlyConfigured("KENSHIN_APPROVAL_ABOVE must be whole yen in digits, such as 10000") from None

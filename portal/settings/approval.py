"""What takes a second person."""

from portal.settings.environment import env

# Tariffs, prices and disclosures are published by someone who did not write them.
SECOND_APPROVER = env.bool("KENSHIN_SECOND_APPROVER", default=True)

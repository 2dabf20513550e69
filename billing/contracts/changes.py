"""Recording that a contract's facts changed, so that the bills which used them get flagged."""

from datetime import date

from core.models import Change

CONTRACT = "contract"  # its plan, dates or options, which also bear on the gas that is paired with it
METERING = "metering"  # its readings or meters
INTERVALS = "intervals"  # its 30-minute values, each of which lies in one period only


def change(
    topic: str, contract_id: int, description: str, first: date = date.min, last: date = date.max
) -> Change:
    """An unsaved `Change`, for periods that touch the days from `first` through `last`."""
    return Change(
        topic=topic, subject_id=contract_id, first_date=first, last_date=last, description=description[:300]
    )

"""Recurring work. `portal.wiring` lists the chores; each must be safe to repeat."""

import logging
from collections.abc import Callable, Iterable

logger = logging.getLogger(__name__)

Chore = Callable[[], object]

often: list[Chore] = []  # every half minute or sooner


def run(chores: Iterable[Chore]) -> int:
    """Do them all, whichever fail, and return how many did."""
    failures = 0
    for chore in chores:
        try:
            chore()
        except Exception:
            logger.exception("%s failed, and will be tried again", chore.__name__)
            failures += 1
    return failures

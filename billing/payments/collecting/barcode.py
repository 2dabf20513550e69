"""The convenience-store barcode: GS1-128, 44 digits."""

import re
from datetime import date

from barcode.codex import Gs1_128

from core.blocks import Block

LARGEST_AMOUNT = 300_000
LENGTH = 44


def check_digit(digits: str) -> str:
    """From the right, digits weigh 3, 1, 3 and so on. 123 weighs 9 + 2 + 3 = 14, and 6 brings that to 20."""
    from_right = [int(digit) for digit in reversed(digits)]
    weight = 3 * sum(from_right[0::2]) + sum(from_right[1::2])
    return str(-weight % 10)


def compose(
    *, company: str, entry_id: int, reissue: int, due_date: date, needs_stamp: bool, amount: int
) -> str:
    """The free digits are the id of the ledger entry that made the debt, so a slip needs no record."""
    digits = f"91{company}{entry_id:021}{min(reissue, 9)}{due_date:%y%m%d}{needs_stamp:d}{amount:06}"
    return digits + check_digit(digits)


def entry_id(text: str) -> int | None:
    """None unless the text is such a barcode."""
    if re.fullmatch(r"91\d{6}000\d{33}", text, re.ASCII) and check_digit(text[:-1]) == text[-1]:
        return int(text[8:29])
    return None


def block(digits: str) -> Block:
    bars = [[bar.start(), len(bar[0])] for bar in re.finditer("1+", Gs1_128(digits).build()[0])]
    return {
        "type": "barcode",
        "bars": bars,
        "text": f"(91){digits[2:8]}-{digits[8:30]}\n{digits[30:36]}-{digits[36]}-{digits[37:43]}-{digits[43]}",
    }

"""How one bill of an earlier system compares with ours, and the file in which that is kept."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import IO, NamedTuple

import msgspec
from msgspec import Struct

from billing.statements.models import Hold
from billing.statements.periods.old_bills import OldBill
from core.excerpts import NAMED

# A bill that cannot be rated has the reason of its hold as its cause.
USAGE, PLAN, MISSING_CONTRACT, OTHER, ROUNDING = "usage", "plan", "missing_contract", "other", "rounding"
CAUSES = {
    PLAN: "プラン全体で同じ差",
    USAGE: "使用量が違う",
    MISSING_CONTRACT: "片方にしかない契約",
    **{reason.value: f"計算できない（{reason.label}）" for reason in Hold.Reason},
    OTHER: "そのほか",
    ROUNDING: "端数処理（1〜2円）",
}
# These two are no differences. A row without a total, in a month without readings, cannot be checked.
AGREES, UNCHECKED = "agrees", "unchecked"

COLUMNS = ("contract_number", "month", "theirs", "ours", "cause")


class Finding(Struct, omit_defaults=True):
    contract_number: str
    month: date
    old: OldBill | None  # None if the file lacks the bill
    cause: str = ""  # empty while it waits to be seen beside the rest of its plan
    detail: str = ""
    contract_id: int | None = None
    plan: str = ""
    usage: Decimal | None = None  # ours
    total: int | None = None  # ours
    line: str = ""  # a fee or discount that is as large as the difference

    @property
    def difference(self) -> int | None:
        """What we would bill, less what they did."""
        if self.old is None or self.old.total is None or self.total is None:
            return None
        return self.total - self.old.total

    def as_row(self) -> tuple[object, ...]:
        """Of `COLUMNS`. The figures are totals, or usages where the file gave no total."""
        month = f"{self.month:%Y-%m}"
        if self.old and self.old.total is None:
            return self.contract_number, month, self.old.usage, self.usage, self.cause
        return self.contract_number, month, self.old and self.old.total, self.total, self.cause


class Group(NamedTuple):
    cause: str
    label: str
    bills: int
    difference: int | None  # None if no bill of it has both totals


def write(file: IO[bytes], findings: Iterable[Finding]) -> None:
    file.writelines(msgspec.json.encode(finding) + b"\n" for finding in findings)


def read(file: IO[bytes]) -> Iterator[Finding]:
    file.seek(0)
    return map(msgspec.json.Decoder(Finding).decode, file)


def tally(counts: Counter[str], finding: Finding) -> None:
    counts[finding.cause] += 1
    if finding.difference:
        counts[f"yen:{finding.cause}"] += finding.difference


def groups(counts: Counter[str]) -> list[Group]:
    """The differences in a tally."""
    return [
        Group(cause, label, counts[cause], counts.get(f"yen:{cause}"))
        for cause, label in CAUSES.items()
        if counts[cause]
    ]


def shared_details(findings: Iterable[Finding]) -> list[str]:
    """The first few things that are wrong with a whole plan, or that kept bills from being rated."""
    details: dict[str, None] = {}
    for finding in findings:
        if finding.cause == PLAN or finding.cause in Hold.Reason.values:
            details[finding.detail] = None
            if len(details) == NAMED:
                break
    return list(details)


def excerpts(
    findings: Iterable[Finding], wanted: Sequence[Group], first: int, last: int
) -> list[tuple[Group, list[tuple[int, Finding]]]]:
    """A slice of each group, every finding with its place in the file. It reads no further than it must."""
    rows: dict[str, list[tuple[int, Finding]]] = {group.cause: [] for group in wanted}
    to_find = sum(min(last, group.bills) - first for group in wanted)
    passed: Counter[str] = Counter()
    for place, finding in enumerate(findings):
        if finding.cause in rows and first <= passed[finding.cause] < last:
            rows[finding.cause].append((place, finding))
            to_find -= 1
        if not to_find:
            break
        passed[finding.cause] += 1
    return [(group, rows[group.cause]) for group in wanted]

import pytest

from core.tables.cells import CellError
from tariffs.admin.entry import spans


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("9:00〜21:00", ["09:00-21:00"]),
        ("９：００ ～ ２１：３０", ["09:00-21:30"]),
        ("22時から翌8時まで、13時ー16時半", ["22:00-08:00", "13:00-16:30"]),
        ("午前7時〜午後11時", ["07:00-23:00"]),
        ("0:00-7:00, 23:00-24:00", ["00:00-07:00", "23:00-24:00"]),
    ],
)
def test_hours_are_read_as_people_write_them(typed, stored):
    assert spans.read_hours(typed) == stored
    assert spans.read_hours(spans.write_hours(stored)) == stored


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("7/1〜9/30", ["07-01..09-30"]),
        ("１２月３０日～１月３日、５／１", ["12-30..01-03", "05-01"]),
        ("7/1-9/30", ["07-01..09-30"]),
        ("2026/8/14 10-01..10-20", ["2026-08-14", "10-01..10-20"]),
    ],
)
def test_dates_are_read_as_people_write_them(typed, stored):
    assert spans.read_dates(typed) == stored
    assert spans.read_dates(spans.write_dates(stored)) == stored


@pytest.mark.parametrize(
    ("read", "typed"),
    [(spans.read_hours, "9:00"), (spans.read_hours, "午後1時〜4時"), (spans.read_dates, "夏")],
)
def test_what_cannot_be_read_is_quoted(read, typed):
    with pytest.raises(CellError, match=f"「{typed}」"):
        read(typed)

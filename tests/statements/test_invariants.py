import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import F

from billing.ledger.models import LedgerEntry
from billing.statements.models import Bill, Statement
from core.db import guards
from tariffs.models import RateTable, TariffVersion
from tariffs.rating import gas

FROZEN = {
    "statements_statement": "total = total + 1",
    "statements_basis": "content = ''",
    "ledger_ledgerentry": "amount = 0",
    "core_auditentry": "actor = 'x'",
    "tariffs_tariffversion": "status = 'draft'",
    "tariffs_ratetable": "unit_price = 1",
    "tariffs_energyblock": "unit_price = 1",
    "tariffs_adjustment": "base_price = 1",
    "tariffs_discountrow": "smallest = 1",
    "tariffs_importprice": "lng = 1",
    "tariffs_subsidy": "per_m3 = 1",
    "tariffs_surcharge": "per_kwh = 1",
    "tariffs_taxrate": "percent = 1",
}


@pytest.fixture
def billed(world):
    world.portfolio()
    world.bill("2024-07")
    connection.check_constraints()
    return world


def refused(match="never"):
    return pytest.raises(IntegrityError, match=match)


def test_raw_sql_can_neither_change_nor_delete_what_is_final(billed):
    wipe = (
        "TRUNCATE {} CASCADE" if connection.vendor == "postgresql" else "REPLACE INTO {0} SELECT * FROM {0}"
    )
    for table, change in FROZEN.items():
        for sql in (f"UPDATE {table} SET {change}", f"DELETE FROM {table}", wipe.format(table)):
            with refused(), transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(sql)


def test_no_row_can_be_added_or_moved_to_a_published_version(world):
    published = TariffVersion.objects.current().first()
    with refused(), transaction.atomic():
        published.tables.create(label="Z", basic_charge=1, unit_price=1)
    with refused(), transaction.atomic():
        RateTable.objects.filter(version__status="draft").update(version=published)


def test_the_database_refuses_a_day_on_two_bills_in_force(billed):
    first, second, _ = Bill.objects.filter(contract__number="0000000002").order_by("start_date")
    with refused("two statements|no_day_billed_twice"), transaction.atomic():
        Bill.objects.filter(pk=second.pk).update(start_date=first.period.last)
    second.number = "another"
    with refused("two statements|no_day_billed_twice"), transaction.atomic():
        second.save(force_insert=True)


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda number: Statement.objects.filter(bill=number).update(total=F("total") + 1), "内訳の合計"),
        (lambda number: LedgerEntry.objects.filter(bill_number=number).delete(), "元帳の記帳（なし）"),
        (lambda number: LedgerEntry.objects.filter(bill_number=number).update(amount=1), "元帳の記帳（1）"),
        (lambda number: Statement.objects.filter(bill=number).update(inputs="{"), "読めません"),
        (lambda number: Bill.objects.filter(pk=number).update(start_date="2024-05-30"), "請求されていません"),
        (lambda number: Bill.objects.filter(pk=number).update(in_force=False), "最新の明細"),
    ],
)
def test_check_books_finds_damage(billed, damage, finding):
    guards.remove(connection)
    damage("0000000002-20240625")
    connection.check_constraints()
    guards.install(connection)
    assert finding in billed.run("check_books", fails=True).out


def test_check_books_notices_missing_guards_and_setup_restores_them(world):
    guards.remove(connection)
    assert "statements_statement" in world.run("check_books", fails=True).out
    world.run("setup")
    world.check_books()


def test_bills_from_a_rating_bug_are_listed_until_they_are_recalculated(world, monkeypatch):
    world.portfolio()
    with monkeypatch.context() as bug:
        bug.setattr(gas, "capacity", lambda size, tariff: 1)
        world.bill("2024-05")
    assert world.run("check_books", fails=True).out.count("再計算が必要です") == 3
    assert len(world.recalculate("2024-05", "2024-05", apply=True)) == 3
    world.check_books()

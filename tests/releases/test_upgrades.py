"""A database that a release made is upgraded, loses nothing, and finishes the work that it had open."""

import csv
import email
import email.policy
import json
import re
from datetime import date

import pytest

from tests.services.sites import postgresql_server, require
from tools.release_fixture import DATABASES, Fixture
from tools.release_record import FOLDER

TODAY = date(2025, 7, 11)
# The mail in the SQLite file of 0.1.0 was queued at the real time of its making, and waits until then.
AFTER_EVERY_TIMESTAMP = date(2027, 1, 1)

VERSIONS = sorted(path.name.removesuffix(".offer.json") for path in FOLDER.glob("*.offer.json"))
FIXTURES = [Fixture(version, database) for version in VERSIONS for database in DATABASES]
WITH_A_CRASHED_RUN = [fixture for fixture in FIXTURES if fixture != Fixture("0.1.0", "sqlite3")]


def cases(fixtures):
    return [
        pytest.param(
            each, id=str(each), marks=[pytest.mark.services] if each.database == "postgresql" else []
        )
        for each in fixtures
    ]


every_release = pytest.mark.parametrize("release", cases(FIXTURES))


@pytest.fixture(scope="session")
def _upgraded():
    """Upgrading takes seconds, so it is done once for each release and its result copied."""
    return {}


@pytest.fixture
def site(release, _upgraded):
    if release.database == "postgresql":
        postgresql_server()
        require("pg_dump")
    if release not in _upgraded:
        with release.empty_site() as old:
            old.set_clock(TODAY, timestamps=AFTER_EVERY_TIMESTAMP)
            old.restore(release.dump.read_bytes())
            old.run("setup")
            _upgraded[release] = old.dump()
    with release.empty_site() as upgraded:
        upgraded.set_clock(TODAY, timestamps=AFTER_EVERY_TIMESTAMP)
        upgraded.restore(_upgraded[release])
        yield upgraded


@pytest.fixture
def contents(release):
    return json.loads(release.contents.read_text("utf-8"))


@pytest.fixture
def open_work(release):
    return json.loads(release.open_work.read_text("utf-8"))


def counts(result):
    return {name: int(number) for name, number in re.findall(r"(\w+)=(\d+)", result)}


def assert_books_add_up(site):
    result = counts(site.run("check_books").stdout)
    assert (result["statements"], result["differences"]) == (site.count("statements_statement"), 0)


def balances(site, bills):
    """What the ledger has unpaid on each bill."""
    sums = dict(site.sql("SELECT bill_number, sum(amount) FROM ledger_ledgerentry GROUP BY bill_number"))
    return {bill: sums[bill] for bill in bills}


def requested(site, *methods):
    """The amounts that await a result, by bill."""
    rows = site.sql(
        "SELECT method, bill_number, amount FROM payments_collection"
        " JOIN payments_batch ON payments_batch.id = batch_id WHERE state = 'requested'"
    )
    return {bill: amount for method, bill, amount in rows if method in methods}


def all_collected(request):
    """The bank's result of a Zengin request. Its debits already say 0, collected; the trailer counts them."""
    *records, trailer, end = request.splitlines(keepends=True)
    count_and_total = trailer[1:19]
    return b"".join([*records, trailer[:19] + count_and_total + trailer[37:], end])


def sent_mail(site):
    messages = []
    for file in (site.data / "mail").iterdir():
        for text in file.read_bytes().split(b"-" * 79 + b"\n")[:-1]:
            messages.append(email.message_from_bytes(text, policy=email.policy.default))
    return messages


@every_release
def test_an_upgrade_keeps_every_row_and_statement(site, contents):
    rows = site.row_counts()
    assert [table for table, count in contents["rows"].items() if rows.get(table, 0) < count] == []

    before = list(csv.DictReader(contents["statements"]))
    exported = [{column: row[column] for column in before[0]} for row in site.table("export_statements")]
    assert exported == before
    assert_books_add_up(site)


@every_release
def test_every_old_statement_and_delivery_draws(site, contents):
    statements = site.column("SELECT number FROM statements_statement")
    deliveries = site.column("SELECT id FROM operations_delivery")
    pages = [f"/admin/statements/view/{number}/" for number in statements]
    pages += [f"/admin/deliveries/{pk}/" for pk in deliveries]
    assert len(pages) == contents["rows"]["statements_statement"] + contents["rows"]["operations_delivery"]

    for page, answer in zip(pages, site.get(pages), strict=True):
        assert answer.status == 200, page


@every_release
def test_each_sort_of_old_statement_and_delivery_makes_a_pdf(site):
    """PDFs are slow, so it takes each contract's last statement, the corrections, and each document once."""
    statements = site.column(
        "SELECT max(statement_id) FROM statements_bill GROUP BY contract_id"
        " UNION SELECT number FROM statements_statement WHERE revision > 1"
    )
    deliveries = site.column("SELECT min(id) FROM operations_delivery GROUP BY reason, copy_id")
    assert statements
    assert deliveries
    pages = [f"/admin/statements/view/{number}/?pdf=1" for number in statements]
    pages += [f"/admin/deliveries/{pk}/?pdf=1" for pk in deliveries]

    for page, answer in zip(pages, site.get(pages), strict=True):
        assert answer.content.startswith(b"%PDF"), page


@pytest.mark.parametrize("release", cases(WITH_A_CRASHED_RUN))
def test_a_crashed_run_goes_on_and_bills_what_the_release_would_have(site, open_work):
    assert site.column("SELECT kind FROM core_job WHERE state <> 'done'") == ["bill"]
    issued_before = site.count("statements_statement")

    site.finish_jobs()

    assert site.count("core_job WHERE state <> 'done'") == 0
    assert site.count("statements_statement") > issued_before
    totals = {row["statement_number"]: int(row["total"]) for row in site.table("export_statements")}
    assert totals == open_work["totals_after_jobs"]
    assert_books_add_up(site)


@every_release
def test_the_result_of_an_old_debit_request_pays_its_bills(site, release, open_work):
    debits = requested(site, "debit")
    assert debits
    assert balances(site, debits) == debits

    added = 0
    for batch in open_work["debit_batches"]:
        (site.folder / "result.txt").write_bytes(all_collected(release.debit_request(batch).read_bytes()))
        added += counts(site.run("import_debit_results", "result.txt").stdout)["added"]

    assert added == len(debits)
    assert requested(site, "debit") == {}
    assert balances(site, debits) == dict.fromkeys(debits, 0)
    assert_books_add_up(site)


@every_release
def test_the_old_batches_of_cards_sms_and_operators_are_settled(site):
    asked = requested(site, "card", "sms", "bulk")
    assert asked
    collections = site.sql(
        "SELECT payments_collection.id, amount FROM payments_collection"
        " JOIN payments_batch ON payments_batch.id = batch_id WHERE method IN ('card', 'sms')"
    )
    results = [
        {"reference": f"K{pk}", "date": TODAY, "amount": amount, "result": "paid"}
        for pk, amount in collections
    ]
    lists = site.sql("SELECT id, total FROM payments_batch WHERE method = 'bulk'")
    transfers = [{"statement_number": f"BULK-{pk}", "date": TODAY, "amount": total} for pk, total in lists]

    site.load("import_settlement", results)
    site.load("import_payments", transfers)

    assert requested(site, "card", "sms", "bulk") == {}
    assert balances(site, asked) == dict.fromkeys(asked, 0)
    assert_books_add_up(site)


@every_release
def test_the_barcode_of_an_old_slip_finds_its_bill(site, open_work):
    slips = open_work["slips"]
    assert slips
    payments = [
        {"statement_number": slip["barcode"], "date": TODAY, "amount": slip["amount"]} for slip in slips
    ]

    site.load("import_payments", payments)

    for slip in slips:
        paid = site.sql(f"SELECT state, bill_number FROM payments_payment WHERE named = '{slip['barcode']}'")
        assert paid == [("applied", slip["bill"])]
    bills = [slip["bill"] for slip in slips]
    assert balances(site, bills) == dict.fromkeys(bills, 0)
    assert_books_add_up(site)


@every_release
def test_the_queued_mail_is_sent_and_its_links_lead_somewhere(site):
    queued = site.count("core_outboxmessage WHERE state = 'queued'")
    documents = site.column(
        "SELECT key FROM core_outboxmessage WHERE state = 'queued' AND template = 'delivery'"
    )
    assert queued > len(documents) > 0

    site.run("daily")

    assert site.count("core_outboxmessage WHERE state = 'queued'") == 0
    assert site.count("operations_delivery WHERE channel = 'email' AND delivered_date IS NULL") == 0
    messages = sent_mail(site)
    assert len(messages) >= queued - len(documents)
    # Nobody there has consented to statutory documents by mail.
    posted = site.column("SELECT 'delivery:' || subject FROM core_letter WHERE kind = 'delivery'")
    assert set(documents) <= set(posted)
    text = "".join(message.get_content() for message in messages)
    links = sorted(set(re.findall(r"http://127\.0\.0\.1:8000(/\S*)", text)))
    assert links
    # The visitor becomes a customer of every contract.
    site.python(
        "from django.apps import apps\n"
        "user = apps.get_model('core', 'User').objects.filter(is_superuser=True).earliest('pk')\n"
        "for contract in apps.get_model('contracts', 'Contract').objects.all():\n"
        "    apps.get_model('contracts', 'Access').objects.create(user=user, contract=contract)"
    )
    for link, answer in zip(links, site.get(links), strict=True):
        assert answer.status == 200, link


@every_release
def test_the_waiting_letters_are_printed(site):
    kinds = site.column("SELECT DISTINCT kind FROM core_letter WHERE batch_id IS NULL")
    assert kinds

    for kind in kinds:
        site.post("/admin/printing/", kind=kind)

    assert site.count("core_letter WHERE batch_id IS NULL") == 0
    batches = site.column(f"SELECT id FROM core_printbatch WHERE printed_date = '{TODAY}'")
    answers = site.get([f"/admin/printing/{pk}/" for pk in batches])
    assert [answer.content[:4] for answer in answers] == [b"%PDF"] * len(kinds)


@every_release
def test_the_held_contract_is_billed_once_its_reading_is_corrected(site):
    """Its reading of June is below the 1,131 of May."""
    misread = "statements_hold WHERE reason = 'reading_dropped' AND closed_at IS NULL"
    assert site.count(misread) == 1
    reading = {"contract_number": "0000001201", "date": "2025-06-01", "value": 1151}

    site.load("import_readings", [reading], "--correct", "--reason", "読み誤り")
    site.run("bill", "--month", "2025-06")

    assert site.count(misread) == 0
    usage = {row["statement_number"]: row["usage"] for row in site.table("export_statements")}
    assert usage["0000001201-20250601-1"] == "20"
    assert_books_add_up(site)


@every_release
def test_the_payment_that_matched_nobody_is_given_to_a_contract(site):
    (payment,) = site.column("SELECT id FROM payments_payment WHERE state = 'unmatched'")

    site.post(f"/admin/payments/{payment}/match/", contract="0000001301")

    assert site.column(f"SELECT state FROM payments_payment WHERE id = {payment}") == ["applied"]
    assert site.column(f"SELECT sum(amount) FROM ledger_ledgerentry WHERE payment_id = {payment}") == [-5000]
    assert_books_add_up(site)


@every_release
def test_the_months_before_an_upgrade_are_closed_to_payments_that_are_entered_after_it(site):
    before = site.table("export_accounts", "--month", "2025-05")
    assert before

    site.load("import_payments", [{"contract_number": "0000001301", "date": "2025-05-30", "amount": 100}])

    assert site.table("export_accounts", "--month", "2025-05") == before
    assert (
        site.count("ledger_ledgerentry WHERE revision IS NOT NULL AND amount > 0 AND debit_date IS NULL") == 0
    )
    assert_books_add_up(site)


@every_release
def test_the_old_groups_are_given_the_permissions_that_are_new(site):
    held = site.sql(
        "SELECT codename, g.name FROM auth_group_permissions JOIN auth_group g ON g.id = group_id"
        " JOIN auth_permission p ON p.id = permission_id"
        " WHERE codename IN ('approve_proposal', 'view_proposal', 'run_accounts')"
    )
    assert set(map(tuple, held)) == {
        ("approve_proposal", "承認者"),
        ("view_proposal", "承認者"),
        ("view_proposal", "請求担当"),
        ("view_proposal", "サポート（閲覧のみ）"),
        ("run_accounts", "請求担当"),
    }


@every_release
def test_every_old_statement_takes_a_corrected_invoice_that_moves_no_money(site):
    def money():
        figures = [{**row, "statement_number": "", "revision": ""} for row in site.table("export_statements")]
        return figures, site.count("ledger_ledgerentry"), site.count("payments_collection")

    before, bills = money(), site.count("statements_bill")
    site.sql("UPDATE tariffs_retailer SET invoice_number = 'T9234567890123'")
    correcting = ("correct_invoices", "--from", "2019-01", "--to", "2025-12", "--apply", "--reason", "誤記")
    assert [len(site.table(*correcting)) for _twice in range(2)] == [bills, 0]
    assert money() == before
    assert_books_add_up(site)

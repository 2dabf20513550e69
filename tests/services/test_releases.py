import gzip
import json

import pytest

from tests.services.sites import Site
from tools.release_fixture import FOLDER, row_counts

DRAW_EVERYTHING = """
from billing.operations.life.deliveries import delivery_blocks
from billing.operations.models import Delivery
from billing.statements.models import Statement
from billing.statements.printing import statement_blocks
print(len([statement_blocks(each) for each in Statement.objects.all()]))
print(len([delivery_blocks(each, each.created_at.date()) for each in Delivery.objects.all()]))
"""


@pytest.mark.parametrize("version", sorted(path.stem for path in FOLDER.glob("*[0-9].json")))
def test_a_released_database_opens_whole(tmp_path, version):
    expected, site = json.loads((FOLDER / f"{version}.json").read_text()), Site(tmp_path)
    site.data.mkdir()
    site.sqlite_file.write_bytes(gzip.decompress((FOLDER / f"{version}.sqlite3.gz").read_bytes()))
    site.run("setup")

    rows, before = row_counts(site.sqlite_file), expected["rows"]
    assert [table for table, count in before.items() if rows.get(table, 0) < count] == []
    assert site.run("export_statements").stdout.splitlines() == expected["statements"]
    assert site.run("check_books").stdout.split() == [
        f"statements={before['statements_statement']}",
        "differences=0",
    ]
    drawn = site.run("shell", "--verbosity", 0, "-c", DRAW_EVERYTHING).stdout.split()
    assert drawn == [str(before[table]) for table in ("statements_statement", "operations_delivery")]

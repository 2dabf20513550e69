"""Times the whole of `bill` beside its yardsticks, and exits 1 if a ratio misses its target."""

import argparse
import os
import sys

from benchmarks.floor import floor_seconds
from benchmarks.report import Report
from benchmarks.site import site
from tools import portfolio
from tools.installation import scratch_database

_PLAIN_SAMPLE = 2000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=100_000)
    options = parser.parse_args()
    server = os.environ.get("DATABASE_URL") or "postgresql:///postgres"
    count, report = options.contracts, Report()

    with site(server, count) as bench:
        contracts = report.timing("import_contracts", count, bench.import_contracts())
        readings = report.timing("import_readings", count, bench.import_readings(1))
        bench.settle()
        sample = min(count, _PLAIN_SAMPLE)
        with scratch_database(server, copy_of=bench.database_url) as copy:
            seconds = bench.evaluate(
                "plain", f"plain_seconds({portfolio.month(1)!r}, {sample})", DATABASE_URL=copy
            )
        plain = report.rate("plain Django", sample, float(seconds))
        with scratch_database(server) as empty:
            floor = report.rate("floor (bare COPY)", count, floor_seconds(empty, count))
        run = report.timing("bill", count, bench.bill(1))

        report.at_least("bill's rate ÷ the floor's", run / floor, 1 / 8)
        report.at_least("bill's rate ÷ plain Django's", run / plain, 15)
        report.at_most("import_contracts' time ÷ bill's", run / contracts, 5)
        report.at_most("import_readings' time ÷ bill's", run / readings, 1)
    return report.missed


if __name__ == "__main__":
    sys.exit(main())

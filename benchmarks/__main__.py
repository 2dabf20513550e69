"""Times Kenshin beside its yardsticks, and exits 1 if a ratio misses its target."""

import argparse
import json
import os
import statistics
import sys
import time

from benchmarks.floor import floor_seconds
from benchmarks.load import loaded
from benchmarks.report import Report
from benchmarks.site import Site, site
from tools import portfolio
from tools.installation import scratch_database

STAGES = ("history", "load", "scale")
_PLAIN_SAMPLE = 2000
_CLIENTS, _LOAD_SECONDS = 50, 20
_MEGABYTES = 500


def first_month(bench: Site, server: str, report: Report) -> tuple[float, float]:
    """Returns the rates of billing and of importing readings."""
    count = bench.count
    contracts = report.timing("import_contracts", count, bench.import_contracts())
    readings = report.timing("import_readings", count, bench.import_readings(1))
    bench.vacuum()
    sample = min(count, _PLAIN_SAMPLE)
    with scratch_database(server, copy_of=bench.database_url) as copy:
        seconds = bench.evaluate(
            "plain", f"plain_seconds({portfolio.month(1)!r}, {sample})", DATABASE_URL=copy
        )
    plain = report.rate("plain Django", sample, float(seconds))
    floors = []
    for _ in range(3):  # it is so short that one reading would be mostly noise
        with scratch_database(server) as empty:
            floors.append(floor_seconds(empty, count))
    floor = report.rate("floor (bare COPY, median of 3)", count, statistics.median(floors))
    run = report.timing("bill", count, bench.bill(1))
    preview = report.timing("recalculate (preview)", count, bench.preview(1))

    report.at_least("bill's rate ÷ the floor's", run / floor, 1 / 8)
    report.at_least("bill's rate ÷ plain Django's", run / plain, 15)
    report.at_most("import_contracts' time ÷ bill's", run / contracts, 5)
    report.at_most("import_readings' time ÷ bill's", run / readings, 1)
    report.at_most("the preview's time ÷ bill's", run / preview, 1)
    return run, readings


def history(bench: Site, run: float, report: Report) -> None:
    for index in range(2, 13):
        bench.import_readings(index)
        bench.bill(index)
    bench.import_readings(13)
    later = report.timing("bill, with a year of history", bench.count, bench.bill(13))
    report.at_most("its time ÷ the first month's", run / later, 1.5)


def load(bench: Site, index: int, report: Report) -> None:
    bench.import_readings(index)
    visitors = json.loads(bench.evaluate("pages", f"visitors({_CLIENTS})"))
    process, address = bench.installation.serve()
    with loaded(address, visitors) as alone:
        time.sleep(_LOAD_SECONDS)
    with loaded(address, visitors) as beside:
        bench.bill(index)
    bench.installation.kill(process)
    report.load(f"{_CLIENTS} clients", alone)
    report.load(f"{_CLIENTS} clients during a run", beside)


def scale(server: str, count: int, run: float, readings: float, report: Report) -> None:
    with site(server, count * 10) as large, site(server, 1000) as small:
        timings = large.fill()
        names = ("import_contracts", "import_readings", "bill", "import_payments")
        _, more_readings, larger, _ = (
            report.timing(name, large.count, timing) for name, timing in zip(names, timings, strict=True)
        )
        report.at_most("bill's time ÷ that of a tenth", 10 * run / larger, 12)
        report.at_most("import_readings' time ÷ that of a tenth", 10 * readings / more_readings, 12)
        report.at_most(
            "megabytes of the largest process", max(timing.megabytes for timing in timings), _MEGABYTES
        )

        small.fill()
        report.pages(*(json.loads(each.evaluate("pages", "page_times()")) for each in (small, large)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=100_000)
    parser.add_argument("--stages", nargs="*", choices=STAGES, default=STAGES, help="beyond the first month")
    options = parser.parse_args()
    server, report = os.environ.get("DATABASE_URL") or "postgresql:///postgres", Report()

    with site(server, options.contracts) as bench:
        run, readings = first_month(bench, server, report)
        if "history" in options.stages:
            history(bench, run, report)
        if "load" in options.stages:
            load(bench, 14 if "history" in options.stages else 2, report)
    if "scale" in options.stages:
        scale(server, options.contracts, run, readings, report)
    return report.missed


if __name__ == "__main__":
    sys.exit(main())

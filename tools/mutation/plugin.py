"""A pytest plugin that tries each mutant against the tests that run its line, until one fails.

mutmut's own runner builds the database again for every mutant, and leaves out properties and whatever is
under `@transaction.atomic`. This one stays in one process.
"""

import json
import random
import signal
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from types import FrameType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from tools.mutation.mutants import Mutant, mutants_of

AREAS = {
    "ledger": ["billing/ledger/" + name for name in ("posting", "position", "debts", "due_dates")],
    "late-charges": ["billing/payments/overdue/late_charges", "billing/payments/overdue/spared"],
    "collection": [
        "billing/payments/collecting/batches",
        "billing/payments/collecting/batch_files",
        "billing/payments/collecting/dues",
        "billing/payments/collecting/in_flight",
        "billing/payments/collecting/methods",
        "billing/payments/collecting/slips",
        "billing/payments/receiving/adjustments",
        "billing/payments/receiving/allocation",
    ],
    "permissions": [
        "billing/contracts/access",
        "billing/payments/receiving/proposals",
        "core/admin/access",
        "core/admin/pages",
        "portal/api/permissions",
        "portal/queries",
        "portal/roles",
        "portal/sign_in/second_factor",
        "portal/tokens",
    ],
    "second-factor": ["portal/sign_in/second_factor", "portal/tokens"],  # a part of the above
}
SEED = 1
SURVIVED, NOT_RUN = "survived", "no test runs it"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--area", action="append", choices=list(AREAS), required=True)
    parser.addoption("--results", type=Path, required=True, help="JSON; only its survivors are tried again")
    parser.addoption("--sample", type=int, help="try only this many of each area, picked with a fixed seed")
    parser.addoption("--patience", type=float, default=60, help="seconds of tests that a mutant must outlive")


def pytest_runtestloop(session: pytest.Session) -> bool:
    options = session.config.option
    files = {area: [Path(f"{name}.py").resolve() for name in AREAS[area]] for area in options.area}
    results = json.loads(options.results.read_text()) if options.results.exists() else {}
    bench = Bench(session, [path for paths in files.values() for path in paths])
    for area, paths in files.items():
        mutants = [mutant for path in paths for mutant in mutants_of(path)]
        random.Random(SEED).shuffle(mutants)
        picked = {mutant.name for mutant in mutants[: options.sample]}
        sample = [mutant for mutant in mutants if mutant.name in picked or mutant.name in results]
        for mutant in sample:
            if results.get(mutant.name, SURVIVED) in (SURVIVED, NOT_RUN):
                results[mutant.name] = bench.try_out(mutant, options.patience)
                options.results.write_text(json.dumps(results, ensure_ascii=False, indent=0, sort_keys=True))
        killed = sum(results[mutant.name] not in (SURVIVED, NOT_RUN) for mutant in sample)
        print(f"\n{area}: killed {killed} of {len(sample)} tried, of {len(mutants)}", flush=True)
    bench.check_still_sound()
    return True


class Bench:
    """Runs every test once unmutated, to learn which lines it reaches and how long it takes."""

    def __init__(self, session: pytest.Session, paths: list[Path]) -> None:
        self.session = session
        self.lines: dict[Any, dict[str, set[int]]] = {}  # by test and file
        self.seconds: dict[Any, float] = {}
        self.kills: dict[str, Counter[Any]] = defaultdict(Counter)  # by function and test
        for test in session.items:
            self._trace(test, paths)

    def _trace(self, test: Any, paths: list[Path]) -> None:
        reached = self.lines[test] = {str(path): set() for path in paths}

        def note_line(frame: FrameType, _event: str, _argument: Any) -> Any:
            reached[frame.f_code.co_filename].add(frame.f_lineno)
            return note_line

        started = time.process_time()
        sys.settrace(lambda frame, *_rest: note_line if frame.f_code.co_filename in reached else None)
        passed = self.passes(test)
        sys.settrace(None)
        self.seconds[test] = time.process_time() - started
        if not passed:
            pytest.exit(f"{test.nodeid} fails with no mutant")

    def passes(self, test: Any) -> bool:
        # The fixtures of a module stay until a test of another module comes.
        self.session._setupstate.teardown_exact(test)
        reports = runtestprotocol(test, log=False, nextitem=test.getparent(pytest.Module))
        test._report_sections.clear()
        return not any(report.failed for report in reports)

    def try_out(self, mutant: Mutant, patience: float) -> str:
        """The name of the test that killed it, if any did."""
        if not (tests := self._likeliest_first(mutant)):
            return NOT_RUN
        signal.signal(signal.SIGVTALRM, lambda *_arguments: pytest.fail("the mutant never ends"))
        with mutant.in_force():
            started = time.process_time()
            for test in tests:
                signal.setitimer(signal.ITIMER_VIRTUAL, 20 + 3 * self.seconds[test])
                passed = self.passes(test)
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                if not passed:
                    self.kills[mutant.function][test] += 1
                    return str(test.nodeid)
                if time.process_time() - started > patience:
                    break
        return SURVIVED

    def _likeliest_first(self, mutant: Mutant) -> list[Any]:
        """Those that have killed in this function, then the quickest of each path through the file."""
        kills, file = self.kills[mutant.function], str(mutant.path)
        reaching = [test for test, lines in self.lines.items() if not lines[file].isdisjoint(mutant.lines)]
        taken: Counter[frozenset[int]] = Counter()
        ranks = {}
        for test in sorted(reaching, key=self.seconds.__getitem__):
            path = frozenset(self.lines[test][file])
            taken[path] += 1
            ranks[test] = (self.seconds[test] > 0.02, -kills[test], taken[path] * self.seconds[test])
        return sorted(ranks, key=ranks.__getitem__)

    def check_still_sound(self) -> None:
        """A mutant that left something behind would make a test fail for every later one."""
        for test in {test for kills in self.kills.values() for test in kills}:
            if not self.passes(test):
                pytest.exit(f"{test.nodeid} now fails with no mutant, so its kills prove nothing")

"""What every import shares: batches, all or nothing, dry runs, corrections and the audit entry."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import IO, Any, ClassVar

from django.db import models, transaction
from django.utils.translation import gettext as _

from core import audit
from core.db.locks import lock
from core.db.planner import prefer_indexes
from core.errors import RefusalError
from core.excerpts import NAMED, first_few
from core.tables import header, mapping
from core.tables.reader import Column, Problem, Row, printable, read_table, typed_row

BATCH = 2000
_SAMPLE_ROWS = 5
_UNKNOWN_NAMED = 30
CORRECT_LABEL = "登録済みの値と違う行を、訂正として取り込む"  # the admin's checkbox for --correct


class Seen:
    """The stored rows that this file has already spoken of, at one bit each so that memory stays flat."""

    def __init__(self, model: type[models.Model]) -> None:
        self.last_before = model._default_manager.aggregate(last=models.Max("pk"))["last"] or 0
        self._bits = bytearray(self.last_before // 8 + 1)

    def is_new(self, pk: int | None) -> bool:
        return pk is None or pk > self.last_before

    def __contains__(self, pk: int | None) -> bool:
        if pk is None or self.is_new(pk):
            return True
        byte, bit = divmod(pk, 8)
        return bool(self._bits[byte] & (1 << bit))

    def add(self, pk: int | None) -> None:
        if pk is not None and not self.is_new(pk):
            byte, bit = divmod(pk, 8)
            self._bits[byte] |= 1 << bit


class Importer:
    """Stores one kind of table. A subclass names its columns and stores batches of parsed rows."""

    title: ClassVar[str]
    digest = name = ""  # of the file
    report: IO[bytes] | None = None  # for one that examines a file, where it writes what it finds

    def __init__(self, *, actor: audit.Actor, today: date, correct: bool = False, reason: str = "") -> None:
        self.today = today
        self.actor, self.correct, self.reason = actor, correct, reason
        self.counts: Counter[str] = Counter(added=0, updated=0, unchanged=0, refused=0)
        self.sample: list[list[tuple[str, str]]] = []  # how the first rows were understood
        self._warnings: list[str] = []
        self._further_warnings = 0
        self._unused: Sequence[str] = ()
        self._mapped: header.Header | None = None
        self._unknown: dict[tuple[str, str], dict[str, None]] = {}  # values, by heading and accepted names

    @property
    def kind(self) -> str:
        """What its mappings are stored under."""
        return type(self).__name__

    @property
    def correct_option(self) -> str:
        """How whoever is importing asks for a correction."""
        return f"取込の画面の「{CORRECT_LABEL}」" if self.actor.user else "--correct"

    def prepare(self) -> None:
        """Load what every batch needs. It is called once, when no other import can be running."""

    def columns(self) -> Sequence[Column]:
        raise NotImplementedError

    def mappable(self) -> Sequence[Column]:
        """The columns that staff may choose for a heading."""
        return self.columns()

    def fixed_headings(self, headings: Sequence[str]) -> Collection[str]:
        """Those that `read` understands by their own text, which staff are not asked about."""
        return ()

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        return read_table(file, self.columns())

    def store(self, rows: list[Row]) -> None:
        """Write and count the rows that are sound, and call `refuse` on the others."""
        raise NotImplementedError

    def preview(self, row: Row) -> list[tuple[str, str]]:
        """How the row was understood, as labels and values."""
        return [(name, str(value)) for name, value in row.values.items()]

    def redact(self, problem: Problem) -> Problem:
        """The problem as it may be shown and logged."""
        return problem

    def remarks(self) -> list[str]:
        """What whoever imported the file should know, beyond the counts."""
        found = list(self._warnings)
        if self._further_warnings:
            found.append(_("同様の注意が、ほかに %(count)s 件あります。") % {"count": self._further_warnings})
        return found

    def remarks_on_columns(self) -> list[str]:
        """These hold whether or not the rows were kept."""
        found = []
        if self._mapped:
            labels = {column.name: column.label for column in self.mappable()}
            meanings = zip(mapping.headings_of(self._mapped), self._mapped.mapped, strict=False)
            pairs = ", ".join(f"{heading} → {labels[name]}" for heading, name in meanings if name in labels)
            found.append(_("記憶している列の対応で読みました: %(pairs)s") % {"pairs": pairs})
        if self._unused:
            found.append(_("次の列は使っていません: %(names)s") % {"names": ", ".join(self._unused)})
        for (heading, accepted), values in self._unknown.items():
            remark = _(
                "列「%(column)s」の次の値は分かりません: %(values)s。ファイルの値を、次のいずれかに置き換えてください: %(accepted)s"
            )
            listed = first_few(values, _UNKNOWN_NAMED)
            found.append(remark % {"column": heading, "values": listed, "accepted": accepted})
        return found

    def warn(self, warning: str) -> None:
        """Of a row that is stored all the same. Only the first few are kept."""
        if len(self._warnings) < NAMED:
            self._warnings.append(warning)
        else:
            self._further_warnings += 1

    def may_replace(
        self, row: Row, column: str, stored: object, *, from_this_file: bool = False, caution: str = ""
    ) -> bool:
        """Whether the row may contradict a stored value. If it may not, the row is refused.

        `caution` says when a correction is the wrong remedy.
        """
        if from_this_file:
            caution = ""
            cause = _("同じファイルの別の行（%(stored)s）と食い違います。")
        elif self.correct:
            return True
        elif self.actor.user:  # not on the command line
            cause = _(
                "登録済みの値（%(stored)s）と食い違います。どちらが正しいかを確かめ、登録済みの値が誤りのときだけ、訂正として登録してください。"
            )
            if self.digest:
                cause += _("訂正するには、%(option)sを選びます。") % {"option": self.correct_option}
        else:
            cause = _(
                "登録済みの値（%(stored)s）と食い違います。どちらが正しいかを確かめ、登録済みの値が誤りのときだけ、--correct で訂正してください。"
            )
        row.refuse(column, f"{cause % {'stored': stored}} {caution}".strip())
        return False

    def try_rows(self, typed: Sequence[Mapping[str, Any]]) -> list[Problem]:
        """Store values that a form or the API has parsed, under the same checks as a file.

        Call it inside a transaction, and roll that back if there are problems.
        """
        lock("importing")
        self.prepare()
        rows = [typed_row(number, values) for number, values in enumerate(typed, 1)]
        self.store(rows)
        return [problem for row in rows for problem in row.problems]

    @transaction.atomic
    def enter(self, *typed: Mapping[str, Any]) -> None:
        if problems := self.try_rows(typed):
            raise RefusalError(problems[0].cause)

    @transaction.atomic
    def run(
        self,
        file: IO[bytes],
        *,
        name: str,
        on_problem: Callable[[Problem], object],
        on_progress: Callable[[int], object] = lambda rows: None,
        dry_run: bool = False,
        skip_bad_rows: bool = False,
    ) -> bool:
        """Import the file and fill `counts`. Returns whether its rows were kept."""
        lock("importing")
        prefer_indexes()
        file.seek(0)
        self.digest = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[arg-type]
        self.name = name
        self.prepare()
        columns = self.mappable()
        self._mapped = mapping.remembered(self.kind, file, columns)
        # The admin has no use for a column's name in the code, which stands in where the file lacks it.
        labels = {column.name: column.label for column in columns} if self.actor.user else {}
        with header.using(self._mapped):
            rows, done = self.read(file), 0
            while batch := list(islice(rows, BATCH)):
                for problem in self._store_batch(batch):
                    on_problem(problem._replace(column=labels.get(problem.column, problem.column)))
                done += len(batch)
                on_progress(done)
        if dry_run or (self.counts["refused"] and not skip_bad_rows):
            transaction.set_rollback(True)
            return False
        self.record(name)
        return True

    def _store_batch(self, batch: list[Row]) -> list[Problem]:
        if not self.sample:
            self.sample = [self.preview(row) for row in batch[:_SAMPLE_ROWS]]
            self._unused = batch[0].unused
        self.store([row for row in batch if not row.problems])
        refused = [row for row in batch if row.problems]
        self.counts["refused"] += len(refused)
        for row in refused:
            for problem, accepted in row.unknown:
                values = self._unknown.setdefault((problem.column, accepted), {})
                if len(values) <= _UNKNOWN_NAMED:
                    values[printable(self.redact(problem).value)] = None
        return [self.redact(problem) for row in refused for problem in row.problems]

    def record(self, name: str) -> None:
        if self.counts["added"] or self.counts["updated"]:
            labels = {"追加": "added", "更新": "updated", "除外": "refused"}
            changes: dict[str, tuple[str, object]] = {
                label: ("", self.counts[key]) for label, key in labels.items()
            }
            if self.digest:
                changes["SHA-256"] = ("", self.digest)
            audit.record(self.actor, f"{self.title}の取込", name, changes, self.reason)

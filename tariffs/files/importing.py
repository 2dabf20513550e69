"""Storing the plans of files, with their versions as drafts: all of them or none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core import approval, audit
from core.audit import Actor
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Status
from tariffs import invoice_numbers
from tariffs.files.checking import check_examples
from tariffs.files.entries import FileError, Place, PlanEntry, VersionEntry, plan_faults
from tariffs.files.keys import SHAPING, TABLES
from tariffs.files.writer import as_text, version_values
from tariffs.models import Plan, Retailer, TariffVersion

CORRECT_LABEL = "公開済みの版と違う内容を、訂正の下書きとして取り込む"  # the admin's checkbox


@dataclass
class Imported:
    counts: Counter[str] = field(
        default_factory=lambda: Counter(added=0, updated=0, unchanged=0)
    )  # of versions
    drafts: list[TariffVersion] = field(default_factory=list)  # those added or updated
    remarks: list[str] = field(default_factory=list)


@transaction.atomic
def import_plans(
    plans: Sequence[PlanEntry],
    *,
    actor: Actor,
    correct: bool = False,
    reason: str = "",
    dry_run: bool = False,
) -> Imported:
    """Uses the entries up. With `correct`, what differs from a published version corrects it."""
    lock(approval.PUBLISHING)
    differences = [result.difference for result in check_examples(plans) if result.difference]
    run = _Import(actor, correct, reason)
    run.store(plans)
    for difference in differences:
        run.result.remarks.append(" ".join([difference, _("直すまで公開できません。")]))
    if dry_run:
        transaction.set_rollback(True)
    return run.result


class _Import:
    def __init__(self, actor: Actor, correct: bool, reason: str) -> None:
        self.actor, self.correct, self.reason = actor, correct, reason
        self.result = Imported()
        self.faults: list[str] = []
        self.added_plans: list[Plan] = []
        # Two exports may both hold a plan that they refer to, which is fine if they agree.
        self.seen_plans: set[str] = set()
        self.seen_versions: dict[tuple[str, date, int], dict[str, Any]] = {}

    def store(self, entries: Sequence[PlanEntry]) -> None:
        """Every plan exists before any is referred to, so their order in the files does not matter."""
        for entry in entries:
            self.add_plan_if_new(entry)
        self.stop_at_faults()
        for entry in entries:
            self.settle_plan(entry)
        self.stop_at_faults()
        for entry in entries:
            plan = Plan.objects.get(code=entry.plan.code)
            for version in entry.versions:
                self.store_version(version, plan)
        self.stop_at_faults()

    def stop_at_faults(self) -> None:
        if self.faults:
            raise FileError(self.faults)

    def add_plan_if_new(self, entry: PlanEntry) -> None:
        given, place = entry.plan, entry.place
        stored = Plan.objects.filter(code=given.code).first()
        if namesake := Plan.objects.filter(name=given.name).exclude(code=given.code).first():
            self.refuse(place.key("name"), _("プラン %(code)s が同じ名前です。") % {"code": namesake.code})
        elif stored and entry.retailer.get("code", stored.retailer.code) != stored.retailer.code:
            cause = _("このコードは、小売事業者 %(code)s のプランが使っています。")
            self.refuse(place.key("code"), cause % {"code": stored.retailer.code})
        elif stored:
            self.note_other_details(stored.retailer, entry)
        elif retailer := self.retailer(entry):
            own = {name: getattr(given, name) for name in entry.stated if name != "solo_plan"}
            self.added_plans.append(Plan.objects.create(retailer=retailer, **own))

    def retailer(self, entry: PlanEntry) -> Retailer | None:
        given, place = entry.retailer, entry.place.key("retailer")
        stored = Retailer.objects.filter(code=given["code"]) if given else Retailer.objects.all()
        if len(stored) == 1:
            self.note_other_details(stored[0], entry)
            return stored[0]
        number = given.get("invoice_number")
        if "name" not in given:
            cause = _("[retailer] に、登録済みの code（%(codes)s）か、新しい code と name を書いてください。")
            self.refuse(place, cause % {"codes": ", ".join(Retailer.objects.values_list("code", flat=True))})
        elif number and (fault := invoice_numbers.fault_of(number)):
            self.refuse(place.key("invoice_number"), fault)
        else:
            retailer = Retailer.objects.create(**given)
            self.record(audit.ADDED, retailer, audit.differences({}, audit.snapshot(retailer)), place)
            return retailer
        return None

    def note_other_details(self, retailer: Retailer, entry: PlanEntry) -> None:
        if names := [name for name, value in entry.retailer.items() if getattr(retailer, name) != value]:
            text = _("小売事業者 %(code)s の %(names)s は登録済みの内容と違いますが、変更していません。")
            remark = text % {"code": retailer.code, "names": ", ".join(names)}
            if remark not in self.result.remarks:
                self.result.remarks.append(remark)

    def settle_plan(self, entry: PlanEntry) -> None:
        """A plan follows the file until it has a version that is published or awaits approval."""
        place, plan = entry.place, Plan.objects.get(code=entry.plan.code)
        wanted = {name: getattr(entry.plan, name) for name in (*entry.stated, *SHAPING)}
        if entry.plan.solo_plan:
            wanted["solo_plan"] = self.referred(entry.plan.solo_plan, place.key("solo_plan"))
        changed = [name for name, value in wanted.items() if getattr(plan, name) != value]
        is_new = plan in self.added_plans
        for name in changed:
            if plan.code in self.seen_plans:
                self.refuse(place.key(name), _("一緒に取り込む別のファイルと食い違います。"))
            elif plan.is_settled or name == "fuel":
                cause = _(
                    "登録済みのプランの値（%(stored)s）と違います。管理画面で変えるか、別のプランにしてください。"
                )
                self.refuse(place.key(name), cause % {"stored": getattr(plan, name)})
        if plan.code in self.seen_plans:
            return
        self.seen_plans.add(plan.code)
        before = {} if is_new else audit.snapshot(plan)
        for name in changed:
            setattr(plan, name, wanted[name])
        if is_new or changed:
            self.faults += plan_faults(plan, place)
            plan.save()
            action = audit.ADDED if is_new else audit.CHANGED
            self.record(action, plan, audit.differences(before, audit.snapshot(plan)), place)
        if changed and not is_new:
            self.result.remarks.append(
                place.says(_("%(names)s を変更します。") % {"names": ", ".join(changed)})
            )

    def referred(self, named: Plan, place: Place) -> Plan | None:
        plan = Plan.objects.filter(code=named.code).first()
        if plan is None:
            cause = _("プラン %(code)s が、ファイルにも登録済みのプランにもありません。")
            self.refuse(place, cause % {"code": named.code})
        return plan

    def store_version(self, entry: VersionEntry, plan: Plan) -> None:
        version, place = entry.version, entry.place
        version.plan = plan
        if version.off_season_plan:
            version.off_season_plan = self.referred(version.off_season_plan, place.key("off_season_plan"))
            if version.off_season_plan is None:
                return
        if faults := entry.faults():  # the stored plans may say more than the file did
            self.faults += faults
            return
        values = version_values(version, entry.rows)
        start = (plan.code, version.effective_date, version.tax_percent)
        if self.seen_versions.setdefault(start, values) != values:
            self.refuse(place, _("一緒に取り込む別のファイルと食い違います。"))
            return
        rivals: Any = version.rivals()
        published, drafts = rivals.current().first(), list(rivals.undecided().order_by("pk"))
        if any(version_values(each) == values for each in filter(None, (published, *drafts))):
            self.result.counts["unchanged"] += 1
        elif published and not self.correct:
            cause = _(
                "公開済みの「%(version)s」と %(names)s が違います。料金の改定なら effective_date を変え、公開済みの版の誤りなら訂正（%(option)s）として取り込んでください。"
            )
            names = ", ".join(_changes(version_values(published), values))
            option = f"「{CORRECT_LABEL}」" if self.actor.user else "--correct"
            self.refuse(place, cause % {"version": published, "names": names, "option": option})
        elif drafts and drafts[-1].status == Status.SUBMITTED:
            cause = _("承認待ちの「%(version)s」と違います。先に差し戻してください。")
            self.refuse(place, cause % {"version": drafts[-1]})
        else:
            # A draft may correct a version of another date.
            version.supersedes = published or (drafts[-1].supersedes if drafts else None)
            self.save_draft(entry, drafts[-1] if drafts else None)

    def save_draft(self, entry: VersionEntry, draft: TariffVersion | None) -> None:
        """A draft is rewritten in place, so all who had a hand in it stay barred from approving it."""
        version, before = entry.version, {}
        version.author = self.actor.user
        if draft:
            before = version_values(draft)
            for name in TABLES:
                getattr(draft, name).all().delete()
            version.pk, version.author, version.created_at = draft.pk, draft.author, draft.created_at
        entry.save()
        changes = _changes(before, version_values(version, entry.rows))
        self.record(audit.CHANGED if draft else audit.ADDED, version, changes, entry.place)
        self.result.counts["updated" if draft else "added"] += 1
        self.result.drafts.append(version)

    def record(self, action: str, row: Any, changes: audit.Changes, place: Place) -> None:
        """An import may do only what its author could do by hand."""
        permission = f"tariffs.{'add' if action == audit.ADDED else 'change'}_{row._meta.model_name}"
        if self.actor.user and not self.actor.user.has_perm(permission):
            raise RefusalError(
                _("%(what)sを登録・変更する権限がありません。") % {"what": row._meta.verbose_name}
            )
        audit.record(self.actor, action, row, {"ファイル": ("", place.file), **changes}, self.reason)

    def refuse(self, place: Place, cause: str) -> None:
        self.faults.append(place.says(cause))


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, tuple[str, str]]:
    names = [name for name in {**before, **after} if before.get(name) != after.get(name)]
    return {name: (as_text(before.get(name)), as_text(after.get(name))) for name in names}

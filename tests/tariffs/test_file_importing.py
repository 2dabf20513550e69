import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from core import approval
from core.audit import Actor
from core.errors import RefusalError
from core.models import Status
from tariffs.files.reader import read_files
from tariffs.files.writer import export_plan, version_values
from tariffs.models import Plan, Retailer, TariffVersion
from tests.tariffs.test_file_reading import LAMP
from tests.workings import EXAMPLES
from tests.world import ACTOR

DEARER = LAMP.replace("unit_price = 25", "unit_price = 26")


def load(world, *texts, flags=(), fails=False):
    return world.run("import_tariffs", *(world.file(text, ".toml") for text in texts), *flags, fails=fails)


def versions():
    return TariffVersion.objects.filter(plan__code="lamp").order_by("pk")


def test_every_tariff_comes_back_whole_from_its_own_export(world):
    paths = sorted((EXAMPLES / "tariffs").glob("*.toml"))
    with transaction.atomic():
        world.run("import_tariffs", *paths)
        assert world.run("import_tariffs", *paths).out == "added=0 updated=0 unchanged=26\n"
        for draft in TariffVersion.objects.filter(examples__isnull=False).distinct():
            approval.publish(draft, actor=ACTOR)
        exports = {plan.code: export_plan(plan) for plan in Plan.objects.all()}
        transaction.set_rollback(True)
    for path in paths:
        assert meaning(exports[path.stem].encode()) == meaning(path.read_bytes())

    # The samples cannot be deleted, so they make room under other codes and names.
    for model in (Plan, Retailer):
        for pk in model.objects.values_list("pk", flat=True):
            model.objects.filter(pk=pk).update(code=f"old-{pk}", name=f"old-{pk}")
    load(world, *exports.values())
    assert {code: world.run("export_tariff", code).out for code in exports} == exports


def meaning(content):
    plans = read_files([("a.toml", io.BytesIO(content))])
    return [version_values(each.version, each.rows) for plan in plans for each in plan.versions]


def test_an_import_makes_a_draft_that_none_of_its_authors_can_approve(world):
    first, second = world.staff("first"), world.staff("second")
    assert load(world, LAMP, flags=["--author", first.email]).out == "added=1 updated=0 unchanged=0\n"
    seen = approval.edition(versions().get())
    assert load(world, DEARER, flags=["--author", second.email]).out == "added=0 updated=1 unchanged=0\n"

    draft = versions().get()
    assert (draft.status, draft.author) == (Status.DRAFT, first)
    assert [block.unit_price for block in draft.blocks.all()] == [20, 26]
    assert set(approval.history(draft).latest("pk").changes) == {"ファイル", "blocks"}
    for user in (first, second):
        with pytest.raises(RefusalError, match="本人は承認できません"):
            approval.publish(draft, actor=Actor.of(user))
    with pytest.raises(RefusalError, match="内容が変更されました"):
        approval.publish(draft, actor=ACTOR, seen_edition=seen)


def test_a_submitted_version_is_kept_and_a_published_one_changes_only_by_a_correction(world):
    load(world, LAMP)
    approval.submit(versions().get(), actor=ACTOR)
    assert "差し戻して" in load(world, DEARER, fails=True).err
    approval.publish(versions().get(), actor=ACTOR)
    assert "unchanged=1" in load(world, LAMP).out
    assert "blocks が違います" in load(world, DEARER, fails=True).err

    assert "added=1" in load(world, DEARER, flags=["--correct"]).out
    assert "unchanged=1" in load(world, DEARER, flags=["--correct"]).out
    published, correction = versions()
    assert correction.supersedes == published
    assert "unit_price = 25.00" in world.run("export_tariff", "lamp").out
    approval.publish(correction, actor=ACTOR)
    assert "unit_price = 26.00" in world.run("export_tariff", "従量電灯").out


def test_a_plan_follows_its_file_until_it_is_published_and_a_retailer_never_does(world):
    load(world, LAMP)
    said = load(world, LAMP.replace("30,40", "30,50").replace("サンプル電力", "別の名前")).err
    assert "sizes を変更します" in said
    assert "example の name は登録済みの内容と違います" in said
    plan = Plan.objects.get(code="lamp")
    assert (plan.sizes, plan.retailer.name) == ("30,50", "サンプル電力")

    approval.publish(versions().get(), actor=ACTOR)
    assert "plans[lamp].sizes: 登録済みのプランの値（30,50）" in load(world, LAMP, fails=True).err


def test_nothing_is_stored_by_a_dry_run_or_beside_a_file_that_is_refused(world):
    other = LAMP.replace('"lamp"', '"other"').replace("従量電灯", "別のプラン")
    refused = {
        "別のファイルと食い違います": DEARER,
        "プラン lamp が同じ名前です": LAMP.replace('"lamp"', '"other"'),
        "小売事業者 kyuden のプランが使っています": other.replace('"other"', '"jal-b"'),
        "solo_plan: プラン gone が": other.replace("sizes =", 'solo_plan = "gone"\nsizes ='),
        "retailer: [retailer] に": other[other.index("[[plans]]") :],
    }
    for cause, text in refused.items():
        assert cause in load(world, LAMP, text, fails=True).err
    reader = world.staff("reader", "承認者")
    assert "権限がありません" in load(world, LAMP, flags=["--author", reader.email], fails=True).err
    assert "職員はいません" in load(world, LAMP, flags=["--author", "nobody@example.com"], fails=True).err
    assert "added=1" in load(world, LAMP, flags=["--dry-run"]).out
    assert not Retailer.objects.filter(code="example").exists()
    assert not Plan.objects.filter(code="lamp").exists()


def test_the_admin_checks_imports_and_downloads_a_file(world, client):
    editor = world.staff("editor", "料金担当")
    client.force_login(editor)

    def send(page, text, **more):
        file = SimpleUploadedFile("a.toml", text.encode())
        return client.post(f"/admin/tariffs/{page}/", {"file": file, **more}).text

    assert "a.toml: plans[lamp].&lt;b&gt;" in send("check", LAMP.replace("sizes", '"<b>"'))
    assert "すべて一致しました" in send("check", LAMP)
    assert "まだ何も登録していません" in send("import", LAMP, dry_run="on")
    assert not versions()

    page = send("import", LAMP.replace("2900", "2901"))
    draft = versions().get()
    assert "直すまで公開できません" in page
    assert f"/{draft.pk}/" in page
    assert draft.author == editor
    download = client.get(f"/admin/tariffs/export/{draft.plan_id}/")
    assert "total = 2901" in b"".join(download.streaming_content).decode()

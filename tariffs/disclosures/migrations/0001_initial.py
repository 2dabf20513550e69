import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.db.fields
import tariffs.disclosures.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Copy",
            fields=[
                ("digest", core.db.fields.CodeField(max_length=32, primary_key=True, serialize=False)),
                ("content", models.TextField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="SharedSection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=100, verbose_name="見出し")),
                (
                    "body",
                    models.TextField(
                        validators=[tariffs.disclosures.models.validate_body], verbose_name="本文"
                    ),
                ),
            ],
            options={
                "verbose_name": "共通の節",
                "verbose_name_plural": "共通の節",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Disclosure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    core.db.fields.CodeField(
                        help_text="ページのアドレスに使います。",
                        max_length=40,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9A-Za-z][0-9A-Za-z._-]*\\Z",
                                "半角の英数字とハイフンで入力してください。",
                            )
                        ],
                        verbose_name="コード",
                    ),
                ),
                ("title", models.CharField(max_length=100, verbose_name="表題")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("important_matters", "重要事項（申込み・契約・更新のたびに交付）"),
                            ("notice", "お知らせ"),
                        ],
                        default="important_matters",
                        max_length=17,
                        verbose_name="種類",
                    ),
                ),
                (
                    "plans",
                    models.ManyToManyField(
                        related_name="disclosures", to="tariffs.plan", verbose_name="対象のプラン"
                    ),
                ),
                (
                    "retailer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.retailer",
                        verbose_name="小売事業者",
                    ),
                ),
            ],
            options={
                "verbose_name": "書面",
                "verbose_name_plural": "書面",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="DisclosureVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                ("label", models.CharField(help_text="例: 第2版", max_length=100, verbose_name="版の名前")),
                ("effective_date", models.DateField(verbose_name="実施日")),
                (
                    "summary",
                    models.TextField(
                        blank=True, help_text="お客さまへのお知らせに載せます。", verbose_name="変更の要点"
                    ),
                ),
                (
                    "is_sample",
                    models.BooleanField(
                        default=False,
                        help_text="書面の初めに、その旨を表示します。",
                        verbose_name="弁護士の確認前の見本である",
                    ),
                ),
                ("frozen", models.JSONField(default=list, editable=False)),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "disclosure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="disclosures.disclosure",
                        verbose_name="書面",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="disclosures.disclosureversion",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "書面の版",
                "verbose_name_plural": "書面の版",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(help_text="小さい順に並べます。", verbose_name="順番"),
                ),
                ("title", models.CharField(blank=True, max_length=100, verbose_name="見出し")),
                (
                    "body",
                    models.TextField(
                        blank=True, validators=[tariffs.disclosures.models.validate_body], verbose_name="本文"
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sections",
                        to="disclosures.disclosureversion",
                    ),
                ),
                (
                    "shared",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="disclosures.sharedsection",
                        verbose_name="共通の節",
                    ),
                ),
            ],
            options={
                "verbose_name": "節",
                "verbose_name_plural": "節",
                "ordering": ["position", "pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="disclosureversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("supersedes",),
                name="disclosureversion_superseded_once",
            ),
        ),
    ]

import datetime

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="PrintBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=30, verbose_name="種類")),
                ("printed_date", models.DateField(verbose_name="印刷日")),
                ("count", models.PositiveIntegerField(verbose_name="通数")),
                ("actor", models.CharField(max_length=300, verbose_name="担当者")),
            ],
            options={
                "verbose_name": "書面の印刷",
                "verbose_name_plural": "書面の印刷",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "email",
                    core.db.fields.CodeField(
                        max_length=254,
                        unique=True,
                        validators=[django.core.validators.EmailValidator()],
                        verbose_name="メールアドレス",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100, verbose_name="表示名")),
                ("is_active", models.BooleanField(default=True, verbose_name="有効")),
                ("is_staff", models.BooleanField(default=False, verbose_name="管理画面を使える")),
                (
                    "joined_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="登録日時"
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "ログインアカウント",
                "verbose_name_plural": "ログインアカウント",
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("topic", models.CharField(max_length=30, verbose_name="種類")),
                ("subject_id", models.BigIntegerField(null=True, verbose_name="対象のID")),
                (
                    "first_date",
                    models.DateField(default=datetime.date(1, 1, 1), verbose_name="影響する最初の日"),
                ),
                (
                    "last_date",
                    models.DateField(default=datetime.date(9999, 12, 31), verbose_name="影響する最後の日"),
                ),
                ("description", models.CharField(max_length=300, verbose_name="内容")),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="日時")),
                ("handled_at", models.DateTimeField(null=True, verbose_name="反映日時")),
            ],
            options={
                "verbose_name": "変更通知",
                "verbose_name_plural": "変更通知",
                "indexes": [
                    models.Index(
                        condition=models.Q(("handled_at", None)), fields=["id"], name="change_unhandled"
                    ),
                    models.Index(fields=["topic", "id"], name="change_by_topic"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=30, verbose_name="種類")),
                ("title", models.CharField(max_length=300, verbose_name="内容")),
                ("params", models.JSONField(default=dict, verbose_name="条件")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("running", "実行中"),
                            ("done", "完了"),
                            ("cancelled", "中止"),
                            ("failed", "失敗"),
                        ],
                        db_index=True,
                        default="running",
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("actor", models.CharField(max_length=300, verbose_name="実行者")),
                (
                    "started_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="開始日時"),
                ),
                ("finished_at", models.DateTimeField(null=True, verbose_name="終了日時")),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="アカウント",
                    ),
                ),
            ],
            options={
                "verbose_name": "実行の履歴",
                "verbose_name_plural": "実行の履歴",
            },
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("params", models.JSONField(default=dict, verbose_name="範囲")),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "未処理"), ("done", "完了"), ("failed", "失敗")],
                        default="open",
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="試行回数")),
                ("leased_until", models.DateTimeField(null=True, verbose_name="担当期限")),
                ("finished_at", models.DateTimeField(null=True, verbose_name="終了日時")),
                ("counts", models.JSONField(default=dict, verbose_name="件数")),
                ("notes", models.JSONField(default=list, verbose_name="メモ")),
                ("error", models.TextField(blank=True, verbose_name="エラー")),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="core.job",
                        verbose_name="ジョブ",
                    ),
                ),
            ],
            options={
                "verbose_name": "処理単位",
                "verbose_name_plural": "処理単位",
            },
        ),
        migrations.CreateModel(
            name="OutboxMessage",
            fields=[
                (
                    "key",
                    core.db.fields.CodeField(
                        max_length=100, primary_key=True, serialize=False, verbose_name="キー"
                    ),
                ),
                ("template", models.CharField(max_length=50, verbose_name="種類")),
                ("recipient", models.EmailField(blank=True, max_length=254, verbose_name="宛先")),
                ("language", models.CharField(default="ja", max_length=5, verbose_name="言語")),
                ("context", models.JSONField(default=dict, verbose_name="差し込む値")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "送信待ち"),
                            ("sent", "送信済み"),
                            ("no_address", "宛先なし"),
                            ("rejected", "宛先エラー"),
                        ],
                        default="queued",
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                (
                    "queued_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="登録日時"),
                ),
                (
                    "next_try_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="次の送信予定"),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="試行回数")),
                ("sent_at", models.DateTimeField(null=True, verbose_name="送信日時")),
                ("error", models.TextField(blank=True, verbose_name="エラー")),
            ],
            options={
                "verbose_name": "送信メール",
                "verbose_name_plural": "送信メール",
                "indexes": [
                    models.Index(
                        condition=models.Q(("state", "queued")), fields=["next_try_at"], name="outbox_queued"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="日時")),
                ("actor", core.db.fields.CodeField(db_index=True, max_length=300, verbose_name="操作者")),
                ("action", models.CharField(max_length=100, verbose_name="操作")),
                ("subject_type", models.CharField(blank=True, max_length=100, verbose_name="対象の種類")),
                ("subject_id", models.CharField(blank=True, max_length=100, verbose_name="対象のID")),
                ("subject", core.db.fields.CodeField(db_index=True, max_length=300, verbose_name="対象")),
                (
                    "changes",
                    models.JSONField(
                        default=dict,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        verbose_name="変更内容",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="理由")),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="アカウント",
                    ),
                ),
            ],
            options={
                "verbose_name": "監査ログ",
                "verbose_name_plural": "監査ログ",
                "indexes": [
                    models.Index(fields=["subject_type", "subject_id"], name="core_audite_subject_817cab_idx")
                ],
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=30)),
                ("subject", core.db.fields.CodeField(max_length=100)),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="core.printbatch",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("batch", None)), fields=["kind", "id"], name="letter_waiting"
                    )
                ],
            },
        ),
    ]

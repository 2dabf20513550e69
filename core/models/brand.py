"""How the retailer presents itself. `core.branding` keeps what every page shows of it."""

from django.core.validators import RegexValidator
from django.db import models

from core.db.fields import CodeField, validate_code


class Brand(models.Model):
    """There is at most one row."""

    name = models.CharField(
        "サイトの名前", max_length=60, blank=True, help_text="ページの見出し、管理画面、メールに使います。"
    )
    name_en = models.CharField("サイトの名前（英語）", max_length=60, blank=True)
    colour = models.CharField(
        "色",
        max_length=7,
        blank=True,
        validators=[RegexValidator(r"\A#[0-9a-fA-F]{6}\Z", "#1b5ba6 の形で入力してください。")],
        help_text="例: #1b5ba6。明るい色は、文字が読める濃さにして使います。空欄なら標準の色です。",
    )
    phone = models.CharField(
        "お問い合わせ電話番号",
        max_length=30,
        blank=True,
        help_text="連絡先は、ページとメールの末尾に載せます。明細と書面には「小売事業者」の内容を使います。",
    )
    hours = models.CharField("受付時間", max_length=100, blank=True)
    hours_en = models.CharField("受付時間（英語）", max_length=100, blank=True)
    email = models.EmailField("お問い合わせメールアドレス", blank=True)
    logo = models.BinaryField(default=b"")
    logo_type = models.CharField(max_length=20, blank=True, editable=False)
    logo_digest = models.CharField("ロゴ", max_length=16, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "サイトの名前・ロゴ・連絡先"
        default_permissions = ("change",)

    def __str__(self) -> str:
        return str(self._meta.verbose_name)


class PolicyPage(models.Model):
    """A public page in the retailer's own words, linked from the foot of every page."""

    code = CodeField(
        "コード",
        max_length=40,
        unique=True,
        validators=[validate_code],
        help_text="ページのアドレスに使います。例: privacy、terms、tokushoho",
    )
    title = models.CharField(
        "表題", max_length=100, help_text="例: プライバシーポリシー、利用規約、特定商取引法に基づく表記"
    )
    body = models.TextField(
        "本文",
        help_text="空の行で段落を分けます。「### 小見出し」「- 箇条書き」「**太字**」と、| で区切った表が使えます。"
        "HTML は文字のまま表示します。",
    )
    title_en = models.CharField("表題（英語）", max_length=100, blank=True)
    body_en = models.TextField(
        "本文（英語）", blank=True, help_text="空欄なら、英語のページにも日本語で載せます。"
    )
    position = models.PositiveSmallIntegerField("順番", default=10, help_text="小さい順に並べます。")
    is_public = models.BooleanField("公開する", default=True)

    class Meta:
        verbose_name = verbose_name_plural = "規約・方針のページ"
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return self.title

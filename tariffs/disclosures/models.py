from django.core.exceptions import ValidationError
from django.db import models

from core.db.fields import CodeField, validate_code
from core.db.guards import Guard, append_only
from core.models import Publishable, Status
from tariffs.disclosures import markup
from tariffs.models import Plan, Retailer

_PUBLISHED = "EXISTS (SELECT 1 FROM disclosures_disclosureversion v WHERE v.id = {}.version_id AND v.status = 'published')"
_FROZEN = "a published disclosure can never be changed"


def validate_body(text: str) -> None:
    for fault in markup.faults(text):
        raise ValidationError(fault)


class Disclosure(models.Model):
    """A document, whose text is in its versions."""

    class Kind(models.TextChoices):
        IMPORTANT_MATTERS = "important_matters", "重要事項（申込み・契約・更新のたびに交付）"
        NOTICE = "notice", "お知らせ"

    code = CodeField(
        "コード",
        max_length=40,
        unique=True,
        validators=[validate_code],
        help_text="ページのアドレスに使います。",
    )
    title = models.CharField("表題", max_length=100)
    kind = models.CharField("種類", max_length=17, choices=Kind, default=Kind.IMPORTANT_MATTERS)
    retailer = models.ForeignKey(Retailer, models.PROTECT, verbose_name="小売事業者")
    plans = models.ManyToManyField(Plan, related_name="disclosures", verbose_name="対象のプラン")

    class Meta:
        verbose_name = verbose_name_plural = "書面"
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title


class SharedSection(models.Model):
    """Text that several documents use. A version copies it when it is published."""

    title = models.CharField("見出し", max_length=100)
    body = models.TextField("本文", validators=[validate_body])

    class Meta:
        verbose_name = verbose_name_plural = "共通の節"
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title


class DisclosureVersion(Publishable):
    disclosure = models.ForeignKey(Disclosure, models.PROTECT, related_name="versions", verbose_name="書面")
    label = models.CharField("版の名前", max_length=100, help_text="例: 第2版")
    effective_date = models.DateField("実施日")
    summary = models.TextField("変更の要点", blank=True, help_text="お客さまへのお知らせに載せます。")
    is_sample = models.BooleanField(
        "弁護士の確認前の見本である", default=False, help_text="書面の初めに、その旨を表示します。"
    )
    frozen = models.JSONField(default=list, editable=False)  # `texts`, as published

    ROWS = ("sections",)

    class Meta(Publishable.Meta):
        verbose_name = verbose_name_plural = "書面の版"

    def __str__(self) -> str:
        return f"{self.disclosure} {self.label}"

    def texts(self) -> list[list[str]]:
        """Each section's title and body."""
        if self.status == Status.PUBLISHED:
            return self.frozen
        own = [section.shared or section for section in self.sections.select_related("shared")]
        return [[section.title, section.body] for section in own]

    def freeze(self) -> None:
        self.frozen = self.texts()

    def rivals(self) -> models.QuerySet:
        return DisclosureVersion.objects.filter(
            disclosure=self.disclosure_id, effective_date=self.effective_date
        )

    def faults(self) -> list[str]:
        if self.supersedes and self.supersedes.disclosure_id != self.disclosure_id:
            return ["訂正の対象と同じ書面にしてください。"]
        texts = self.texts()
        if not texts:
            return ["節を 1 つ以上入力してください。"]
        return [f"「{title}」：{fault}" for title, body in texts for fault in markup.faults(body)]


class Section(models.Model):
    version = models.ForeignKey(DisclosureVersion, models.CASCADE, related_name="sections")
    position = models.PositiveSmallIntegerField("順番", help_text="小さい順に並べます。")
    shared = models.ForeignKey(SharedSection, models.PROTECT, null=True, blank=True, verbose_name="共通の節")
    title = models.CharField("見出し", max_length=100, blank=True)
    body = models.TextField("本文", blank=True, validators=[validate_body])

    guards = (
        Guard("from", _FROZEN, ("UPDATE", "DELETE"), _PUBLISHED.format("OLD")),
        Guard("into", _FROZEN, ("INSERT", "UPDATE"), _PUBLISHED.format("NEW")),
    )

    class Meta:
        verbose_name = verbose_name_plural = "節"
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return (self.shared or self).title

    def clean(self) -> None:
        is_shared = self.shared_id and not self.title and not self.body
        is_written = not self.shared_id and self.title and self.body
        if not (is_shared or is_written):
            raise ValidationError("共通の節を選ぶか、見出しと本文を入力するか、どちらかにしてください。")


class Copy(models.Model):
    """A document exactly as someone was given it, figures included. It holds nothing personal."""

    digest = CodeField(max_length=32, primary_key=True)
    content = models.TextField()  # JSON of a `drawing.Drawn`

    guards = (append_only("a delivered document"),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest

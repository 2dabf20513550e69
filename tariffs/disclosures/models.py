from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from core.db.fields import CodeField, validate_code
from core.db.guards import Guard, append_only
from core.models import Publishable, Status
from tariffs.disclosures import marks, markup, scopes
from tariffs.models import Plan, Retailer

_PUBLISHED = "EXISTS (SELECT 1 FROM disclosures_disclosureversion v WHERE v.id = {}.version_id AND v.status = 'published')"
_FROZEN = "a published disclosure can never be changed"


def validate_body(text: str) -> None:
    for fault in markup.faults(text):
        raise ValidationError(fault)


def validate_scope(scope: str) -> None:
    for fault in scopes.faults(scope):
        raise ValidationError(fault)


class Text(NamedTuple):
    """A section's content. Published versions store this, so a new field needs a default."""

    title: str
    body: str
    scope: str = ""
    answers: Sequence[str] = ()  # keys of the checklist

    def for_offers(self, offers: Sequence[scopes.Offer]) -> tuple[str, bool]:
        """As `marks.for_offers`. The text is empty if the section is for none of those plans."""
        meant = scopes.within(self.scope, offers)
        if self.scope and not meant:
            return "", False
        return marks.for_offers(self.body, meant)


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

    @property
    def is_statutory(self) -> bool:
        return self.kind == self.Kind.IMPORTANT_MATTERS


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

    may_await_details = False  # for `setup`, which publishes the samples before anyone can fill them in

    class Meta(Publishable.Meta):
        verbose_name = verbose_name_plural = "書面の版"

    def __str__(self) -> str:
        return f"{self.disclosure} {self.label}"

    def texts(self) -> list[Text]:
        if self.status != Status.PUBLISHED:
            return [section.text() for section in self.sections.select_related("shared")]
        texts = [Text(*stored) for stored in self.frozen]
        for later in self.later_answers.all():
            text = texts[later.place]
            texts[later.place] = text._replace(answers=[*text.answers, later.item])
        return texts

    def copied_from(self, original: Any) -> None:
        for section, text in zip(self.sections.all(), original.texts(), strict=True):
            if section.answers != list(text.answers):
                section.answers = list(text.answers)
                section.save()

    def freeze(self) -> None:
        self.frozen = [list(text) for text in self.texts()]

    def rivals(self) -> models.QuerySet:
        return DisclosureVersion.objects.filter(
            disclosure=self.disclosure_id, effective_date=self.effective_date
        )

    def faults(self) -> list[str]:
        from tariffs.disclosures import completeness  # it imports these models

        if self.supersedes and self.supersedes.disclosure_id != self.disclosure_id:
            return ["訂正の対象と同じ書面にしてください。"]
        texts = self.texts()
        if not texts:
            return ["節を 1 つ以上入力してください。"]
        found = [f"「{text.title}」：{fault}" for text in texts for fault in markup.faults(text.body)]
        return found + completeness.of_draft(self, with_details=not self.may_await_details)


class Section(models.Model):
    version = models.ForeignKey(DisclosureVersion, models.CASCADE, related_name="sections")
    position = models.PositiveSmallIntegerField("順番", help_text="小さい順に並べます。")
    shared = models.ForeignKey(SharedSection, models.PROTECT, null=True, blank=True, verbose_name="共通の節")
    title = models.CharField("見出し", max_length=100, blank=True)
    body = models.TextField("本文", blank=True, validators=[validate_body])
    scope = models.CharField(
        "対象",
        max_length=300,
        blank=True,
        default="",
        validators=[validate_scope],
        help_text="空欄なら、すべてのプランに載せます。例: ガス、または jal-b、jal-c",
    )
    answers = models.JSONField("答える記載事項", default=list, blank=True)

    guards = (
        Guard("from", _FROZEN, ("UPDATE", "DELETE"), _PUBLISHED.format("OLD")),
        Guard("into", _FROZEN, ("INSERT", "UPDATE"), _PUBLISHED.format("NEW")),
    )

    class Meta:
        verbose_name = verbose_name_plural = "節"
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return (self.shared or self).title

    def text(self) -> Text:
        written = self.shared or self
        return Text(written.title, written.body, self.scope, self.answers)

    def clean(self) -> None:
        is_shared = self.shared_id and not self.title and not self.body
        is_written = not self.shared_id and self.title and self.body
        if not (is_shared or is_written):
            raise ValidationError("共通の節を選ぶか、見出しと本文を入力するか、どちらかにしてください。")


class LaterAnswer(models.Model):
    """That a section answers an item of the checklist, said after its version was published."""

    version = models.ForeignKey(DisclosureVersion, models.CASCADE, related_name="later_answers")
    item = models.CharField(max_length=30)
    place = models.PositiveSmallIntegerField()  # in the version's `frozen`

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["version", "item"], name="one_later_answer")]

    def __str__(self) -> str:
        return self.item


def _measure(label: str) -> Any:
    return models.DecimalField(
        label, max_digits=7, decimal_places=3, validators=[MinValueValidator(Decimal("0.001"))]
    )


class GasQuality(models.Model):
    """What the gas rule has a retailer state about its gas. The standard heat is in each tariff."""

    retailer = models.OneToOneField(
        Retailer, models.PROTECT, related_name="gas_quality", verbose_name="小売事業者"
    )
    group = models.CharField("ガスグループ", max_length=20, help_text="例: 13A")
    least_heat = _measure("最低熱量（メガジュール）")
    highest_pressure = _measure("最高圧力（キロパスカル）")
    lowest_pressure = _measure("最低圧力（キロパスカル）")

    class Meta:
        verbose_name = verbose_name_plural = "ガスの性状"

    def __str__(self) -> str:
        return f"{self.retailer}のガスの性状"

    def clean(self) -> None:
        if self.lowest_pressure and self.highest_pressure and self.lowest_pressure > self.highest_pressure:
            raise ValidationError({"lowest_pressure": "最高圧力以下の値を入力してください。"})


class Copy(models.Model):
    """A document exactly as someone was given it, figures included. It holds nothing personal."""

    digest = CodeField(max_length=32, primary_key=True)
    content = models.TextField()  # JSON of a `drawing.Drawn`

    guards = (append_only("a delivered document"),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest

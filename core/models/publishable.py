from typing import Any, ClassVar, Self

from django.db import models
from django.utils import timezone

from core.db.guards import Guard


class Status(models.TextChoices):
    DRAFT = "draft", "下書き"
    SUBMITTED = "submitted", "承認待ち"
    PUBLISHED = "published", "公開済み"
    DISCARDED = "discarded", "破棄"


class PublishableQuerySet(models.QuerySet):
    def current(self) -> Self:
        """Published, and not superseded by another published row."""
        successors = self.model._default_manager.filter(
            status=Status.PUBLISHED, supersedes=models.OuterRef("pk")
        )
        return self.filter(~models.Exists(successors), status=Status.PUBLISHED)

    def undecided(self) -> Self:
        return self.filter(status__in=[Status.DRAFT, Status.SUBMITTED])


def _person(label: str) -> Any:
    return models.ForeignKey(
        "core.User", models.PROTECT, null=True, editable=False, related_name="+", verbose_name=label
    )


class Publishable(models.Model):
    """A row that is drafted, approved and then frozen. A mistake is superseded by a new row."""

    status = models.CharField("状態", max_length=10, choices=Status, default=Status.DRAFT, editable=False)
    supersedes_id: int | None
    supersedes: Any = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="successors",
        verbose_name="訂正の対象",
        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
    )
    source = models.TextField("出典・根拠", blank=True)
    author = _person("作成者")
    approver = _person("承認者")
    created_at = models.DateTimeField("作成日時", default=timezone.now, editable=False)
    published_at = models.DateTimeField("公開日時", null=True, editable=False)

    objects: ClassVar[Any] = PublishableQuerySet.as_manager()

    ROWS: ClassVar[tuple[str, ...]] = ()  # the related rows that are part of it

    guards = (
        Guard("frozen", "a published row can never be changed or deleted", when="OLD.status = 'published'"),
    )

    class Meta:
        abstract = True
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.UniqueConstraint(
                fields=["supersedes"],
                condition=models.Q(status="published"),
                name="%(class)s_superseded_once",
            )
        ]

    @property
    def is_undecided(self) -> bool:
        return self.status in (Status.DRAFT, Status.SUBMITTED)

    def rivals(self) -> models.QuerySet:
        """The rows that claim the same dates, and so cannot be current beside this one."""
        raise NotImplementedError

    def faults(self) -> list[str]:
        """What must be mended before this can be published."""
        return []

    def copied_from(self, original: Any) -> None:
        """Take over whatever is kept beside the original's own rows. Called on a new draft."""

    def freeze(self) -> None:
        """Copy in whatever could still change. Called just before publishing."""

    def announce(self) -> None:
        """Record, as a `Change`, which bills the publishing of this row bears on."""

from typing import Any, ClassVar

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager, PermissionsMixin
from django.core.validators import validate_email
from django.db import models
from django.utils import timezone

from core.db.fields import CodeField


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.strip().lower(), **fields)
        user.set_password(password)
        user.save(using=self._db)
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, **{**fields, "is_staff": True, "is_superuser": True})

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())


class User(AbstractBaseUser, PermissionsMixin):
    """A login, of a customer or of staff."""

    email = CodeField("メールアドレス", max_length=254, unique=True, validators=[validate_email])
    name = models.CharField("表示名", max_length=100, blank=True)
    is_active = models.BooleanField("有効", default=True)
    is_staff = models.BooleanField("管理画面を使える", default=False)
    joined_at = models.DateTimeField("登録日時", default=timezone.now, editable=False)
    had_second_factor = models.BooleanField(default=False, editable=False)
    session_salt = models.CharField(max_length=32, blank=True, editable=False)  # a new one ends every session

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        verbose_name = verbose_name_plural = "ログインアカウント"

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + self.session_salt

    def clean(self) -> None:
        super().clean()
        self.email = self.email.lower()

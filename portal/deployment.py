"""What `check --deploy` adds to Django's checks. An error is something that would lose mail or money."""

import ipaddress
import tempfile
from collections.abc import Iterator
from email.utils import getaddresses
from typing import Any
from urllib.parse import parse_qs, urlsplit

from django.conf import settings
from django.core import checks
from django.core.checks import CheckMessage
from django.core.exceptions import ValidationError
from django.core.validators import EmailValidator
from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from billing.workflows import status
from core.db import guards
from core.db.schema import is_migrated


def check_deployment(**kwargs: Any) -> list[CheckMessage]:
    with translation.override(settings.COMMAND_LANGUAGE):
        return [*_site(), *_mail(), *_safeguards(), *_data_folder(), *_redis(), *_database()]


def _error(name: str, text: str, remedy: str) -> CheckMessage:
    return checks.Error(text, hint=remedy, id=f"kenshin.{name}")


def _warning(name: str, text: str, remedy: str) -> CheckMessage:
    return checks.Warning(text, hint=remedy, id=f"kenshin.{name}")


def _is_this_machine(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower().rpartition(".")[2] in ("", "localhost")
    return address.is_loopback or address.is_unspecified


def _site() -> Iterator[CheckMessage]:
    site = urlsplit(settings.SITE_URL)
    remedy = _("KENSHIN_SITE_URL に、お客さまが開くアドレスを https://ホスト名 の形で設定してください。")
    if _is_this_machine(site.hostname or "") or site.path or site.query:
        yield _error("site_url", _("メールや書面に載るリンクを、お客さまが開けません。"), remedy)
    elif site.scheme != "https":
        yield _error("site_not_https", _("パスワードと請求の内容が、暗号化されずに流れます。"), remedy)
    elif settings.ALLAUTH_TRUSTED_PROXY_COUNT < 1:
        yield _warning(
            "no_proxies",
            _("すべてのお客さまがプロキシのアドレスで数えられ、回数の制限を分け合います。"),
            _("KENSHIN_PROXIES に、手前にあるプロキシの数を設定してください。"),
        )


def _mail() -> Iterator[CheckMessage]:
    encrypted = settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL
    use_tls = _("EMAIL_URL を smtp+tls:// か smtp+ssl:// で始めてください。")
    if not settings.MAIL_RELAY_SET:
        yield _error(
            "no_relay",
            _("メールサーバーが設定されていないため、メールが届きません。"),
            _("EMAIL_URL を設定してください。"),
        )
    elif not encrypted and not _is_this_machine(settings.EMAIL_HOST or ""):
        if settings.EMAIL_HOST_PASSWORD:
            text = _("メールサーバーのパスワードが、暗号化されずに流れます。")
            yield _error("relay_password_in_clear", text, use_tls)
        else:
            yield _warning("relay_in_clear", _("メールが、暗号化されずにメールサーバーへ流れます。"), use_tls)
    if not _can_send_as(settings.DEFAULT_FROM_EMAIL):
        yield _error(
            "sender",
            _("差出人「%(sender)s」のメールは受け取ってもらえません。")
            % {"sender": settings.DEFAULT_FROM_EMAIL},
            _("KENSHIN_MAIL_FROM に、自社のドメインのメールアドレスを 1 つ設定してください。"),
        )


def _can_send_as(sender: str) -> bool:
    addresses = [address for _name, address in getaddresses([sender])]
    if len(addresses) != 1 or "\n" in sender:
        return False
    try:
        EmailValidator(allowlist=[])(addresses[0])
    except ValidationError:
        return False
    domain = addresses[0].rpartition("@")[2]
    is_ip_address = domain.startswith("[") or domain.rpartition(".")[2].isdecimal()
    return not is_ip_address and not _is_this_machine(domain)


def _safeguards() -> Iterator[CheckMessage]:
    if settings.DEMO:
        yield _error(
            "demo",
            _("データフォルダーがデモのものです。データベースとメールの設定は使われません。"),
            _("KENSHIN_DATA_DIR に別のフォルダーを設定してください。"),
        )
    if settings.DEBUG:
        yield _error(
            "debug",
            _("エラーの画面に、設定とお客さまの情報が表示されます。"),
            _("KENSHIN_DEBUG を外してください。"),
        )
    if not settings.STAFF_SECOND_FACTOR:
        yield _error(
            "no_second_factor",
            _("担当者が、パスワードだけでログインできます。"),
            _("KENSHIN_STAFF_SECOND_FACTOR を外してください。"),
        )
    if not settings.SECOND_APPROVER:
        yield _warning(
            "no_second_approver",
            _("料金の公開や返金を、1 人だけで行えます。"),
            _("担当者が 2 人以上いれば、KENSHIN_SECOND_APPROVER を外してください。"),
        )


def _data_folder() -> Iterator[CheckMessage]:
    inner = [settings.DATA_DIR / name for name in ("cache", "uploads")]
    for folder in [settings.DATA_DIR, *(path for path in inner if path.exists())]:
        try:
            with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
                file.write(b"0")
        except OSError as error:
            yield _error(
                "data_folder",
                _("%(folder)s に書き込めません（%(error)s）。") % {"folder": folder, "error": error.strerror},
                _("フォルダーの所有者と、ディスクの空きを確認してください。"),
            )


def _redis() -> Iterator[CheckMessage]:
    if not settings.REDIS_URL:
        return
    url = urlsplit(settings.REDIS_URL)
    options = parse_qs(url.query)
    is_checked = (
        options.get("ssl_cert_reqs") == ["required"] and options["ssl_check_hostname"][0].lower() == "true"
    )
    if not is_checked and not _is_this_machine(url.hostname or ""):
        yield _warning(
            "redis_unchecked",
            _("別のホストの Redis に、相手を確かめずに接続します。"),
            _("REDIS_URL を rediss:// で始め、ssl_cert_reqs と ssl_check_hostname を外してください。"),
        )
    for fault in status.redis_down():
        yield _warning(fault.code, fault.text, fault.remedy)


def _database() -> Iterator[CheckMessage]:
    use_postgresql = _("DATABASE_URL に PostgreSQL を設定してください。")
    if connection.vendor == "sqlite" and settings.REDIS_URL:
        text = _(
            "SQLite には 1 つのプロセスしか同時に書き込めないため、ワーカーの処理が時間切れで失敗します。"
        )
        yield _error("redis_with_sqlite", text, use_postgresql)
    elif connection.vendor == "sqlite":
        yield _warning(
            "sqlite", _("SQLite では、請求の実行中にログインや入力が待たされます。"), use_postgresql
        )
    try:
        if connection.vendor == "postgresql":
            yield from _durability()
        if is_migrated():
            yield from _guards()
            yield from _scheduler()
        else:
            text = _("データベースが、このバージョン用に準備されていません。")
            yield _error("not_set_up", text, _("kenshin setup を実行してください。"))
    except DatabaseError as error:
        yield _error(
            "database_down",
            _("データベースを使えません: %(error)s") % {"error": error},
            _("データベースを起動し、DATABASE_URL を確認してください。"),
        )


def _durability() -> Iterator[CheckMessage]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM pg_settings WHERE name IN ('fsync', 'synchronous_commit') AND setting = 'off'"
        )
        names = [name for (name,) in cursor.fetchall()]
    for name in names:
        yield _error(
            "not_durable",
            _("PostgreSQL が異常終了すると、記録したはずの請求や入金が失われます。"),
            _("PostgreSQL の %(name)s を on にしてください。") % {"name": name},
        )


def _guards() -> Iterator[CheckMessage]:
    if tables := guards.missing(connection):
        text = _("変更を防ぐトリガーのない表があります（%(tables)s）。") % {"tables": ", ".join(tables)}
        yield _error("guards_missing", text, _("kenshin setup を実行してください。"))


def _scheduler() -> Iterator[CheckMessage]:
    for fault in status.silent_scheduler(timezone.now()):
        if fault.since:
            yield _error(fault.code, fault.text, fault.remedy)
        else:  # a new installation is checked before its services start
            yield _warning("scheduler_not_started", fault.text, fault.remedy)

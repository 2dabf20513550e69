"""Telling, from what went wrong, whether the address or the relay is to blame."""

import re
import smtplib
import ssl
from typing import NamedTuple

from core.models.outbox import Cause
from core.outbox.backends import NoRelayError

RELAY_CAUSES = (Cause.NO_RELAY, Cause.UNREACHABLE, Cause.INSECURE, Cause.LOGIN, Cause.RELAY)
_CLOSING = 421
_LOGIN_CODES = (432, 530, 534, 535, 538)

# An enhanced status code (RFC 3463) without its class: "1.1" of "5.1.1".
_STATUS = re.compile(r"(?<![\d.])[45]\.(\d{1,3}\.\d{1,3})(?!\.?\d)")
_BAD_ADDRESS_STATUSES = ("1.1", "1.2", "1.3", "1.6", "1.10", "2.1")
_MAILBOX_STATUSES = ("1.1", "2.0", "2.1", "2.2")
_BAD_SENDER_STATUSES = ("1.7", "1.8")

_LOGIN_WORDS = re.compile(r"authenticat|\bauth\b")
_RELAY_WORDS = re.compile(
    r"""
    relay(ing)?\b.{0,30}(denied|not\ permitted|not\ allowed|prohibited) | (to|not|no)\ relay | rcpthosts
    | \bsender\b | \bfrom\ address | client\ host | \bhelo\b | not\ verified
    | (sending|daily|hourly|monthly|message|rate)\ (quota|limit|rate) | throttl | credits
    | too\ many\ (messages|mails|emails|connections|recipients)
    """,
    re.VERBOSE,
)
_BAD_ADDRESS_WORDS = re.compile(
    r"""
    (unknown|invalid|no\ such|bad)\ (user|recipient|mailbox)
    | (user|recipient|mailbox|address)\ (unknown|not\ found|does\ not\ exist)
    """,
    re.VERBOSE,
)
_MAILBOX_WORDS = re.compile(r"mailbox (is )?(full|busy)|over quota")


class Fault(NamedTuple):
    cause: Cause
    error: str = ""  # as the relay or the library put it
    ends_connection: bool = False

    @property
    def is_the_relays(self) -> bool:
        return self.cause in RELAY_CAUSES


def fault_of(error: Exception) -> Fault:
    """`Cause.REFUSED` is an answer that could be about this message or about all of them."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, reply),) = error.recipients.values()
        text = _text(code, reply)
        cause = _of_the_relay(code, text) or _of_the_recipient(code, text)
        return Fault(cause, text, ends_connection=code == _CLOSING)
    if isinstance(error, smtplib.SMTPDataError):
        # The recipient was accepted, so a mailbox that is named now may well be the sender's.
        code, text = error.smtp_code, _text(error.smtp_code, error.smtp_error)
        return Fault(_of_the_relay(code, text) or Cause.REFUSED, text, ends_connection=code == _CLOSING)
    if isinstance(error, smtplib.SMTPResponseException):  # to the greeting, the login or the sender
        code, text = error.smtp_code, _text(error.smtp_code, error.smtp_error)
        return Fault(_of_the_relay(code, text) or Cause.RELAY, text, ends_connection=True)
    return Fault(_without_an_answer(error), f"{type(error).__name__}: {error}", ends_connection=True)


def _text(code: int, reply: bytes | str) -> str:
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return " ".join([str(code), *words.replace("\0", "").split()])[:500]


def _read(text: str) -> tuple[str, str]:
    """Its status code, if any, and its words. The addresses that it quotes could spell anything."""
    words = re.sub(r"\S+@\S+", "", text).lower()
    status = _STATUS.search(words)
    return status[1] if status else "", words


def _of_the_relay(code: int, text: str) -> Cause | None:
    status, words = _read(text)
    if "starttls" in words:
        return Cause.INSECURE
    if code in _LOGIN_CODES or _LOGIN_WORDS.search(words):
        return Cause.LOGIN
    system_is_down = code < 500 and status.startswith("3.")
    if code == _CLOSING or system_is_down or status in _BAD_SENDER_STATUSES or _RELAY_WORDS.search(words):
        return Cause.RELAY
    return None


def _of_the_recipient(code: int, text: str) -> Cause:
    status, words = _read(text)
    if code >= 500 and (status in _BAD_ADDRESS_STATUSES or _BAD_ADDRESS_WORDS.search(words)):
        return Cause.BAD_ADDRESS
    if (code < 500 and status in _MAILBOX_STATUSES) or status == "2.2" or _MAILBOX_WORDS.search(words):
        return Cause.MAILBOX
    return Cause.REFUSED


def _without_an_answer(error: Exception) -> Cause:
    if isinstance(error, NoRelayError):
        return Cause.NO_RELAY
    if isinstance(error, ssl.SSLError) or "STARTTLS" in str(error):
        return Cause.INSECURE
    if _LOGIN_WORDS.search(str(error).lower()):  # it offers no way to log in that smtplib knows
        return Cause.LOGIN
    # Recipients are checked beforehand, so a ValueError is about the sender or the password.
    return Cause.UNREACHABLE if isinstance(error, OSError) else Cause.RELAY

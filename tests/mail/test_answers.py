import smtplib

import pytest

from core.outbox.answers import fault_of

AT_RCPT = {
    "relay": [
        "554 5.7.1 <a@example.com>: Relay access denied",
        "454 4.7.1 <a@example.com>: Relay access denied",
        "554 Relay access denied",
        "550 relaying denied",
        "550 relay not permitted",
        "550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain",
        "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)",
        "550 5.1.0 <no-reply@example.com>: Sender address rejected: User unknown",
        "553 5.1.8 Domain does not exist",
        "554 5.7.1 <host[10.5.1.1]>: Client host rejected: Access denied",
        "550 Daily quota exceeded",
        "451 4.3.0 Temporary lookup failure",
        "421 bye",
    ],
    "login": ["530 5.7.0 No", "535 No", "550 SMTP AUTH is required"],
    "insecure": ["530 5.7.0 Must issue a STARTTLS command first"],
    "bad_address": [
        "550 5.1.1 <a@example.com>: Recipient address rejected: User unknown in relay recipient table",
        "550 5.1.1 <sender-auth@relay.example>... no",
        "550 Unknown user a@example.com",
        "553 5.3.0 No such user here",
        "501 5.1.3 Bad syntax",
        "556 5.1.10 Null MX",
        "550 sorry, nobody by that name (#5.1.1)",
    ],
    "mailbox": ["452 4.2.2 no room", "552 5.2.2 no room", "552 Mailbox full", "450 4.1.1 User unknown"],
    "refused": [
        "550 no",
        "550 mailbox unavailable",
        "552 Quota exceeded",
        "554 5.7.1 Access denied",
        "550 listed: 10.5.1.1",
        "450 4.1.2 Domain not found",
        "451 try later",
    ],
}


@pytest.mark.parametrize(("cause", "answer"), [(cause, each) for cause in AT_RCPT for each in AT_RCPT[cause]])
def test_an_answer_about_a_recipient_is_put_down_to_its_cause(cause, answer):
    error = smtplib.SMTPRecipientsRefused({"a@example.com": (int(answer[:3]), answer[4:].encode())})
    assert fault_of(error)[:2] == (cause, answer)


def test_a_mailbox_that_is_named_after_the_text_may_be_the_senders():
    assert fault_of(smtplib.SMTPDataError(554, b"5.1.1 mailbox not found")).cause == "refused"


def test_an_answer_that_is_not_text_can_be_stored():
    assert fault_of(smtplib.SMTPDataError(554, b"a\0\xff\nb")).error == "554 a� b"

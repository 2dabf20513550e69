"""What each form of EMAIL_URL does, against real servers."""

import socket
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ImproperlyConfigured

from core import outbox
from core.models import MailRelay
from portal.settings.mail import relay_settings
from tests.mail.box import ANN, queue, states
from tests.smtp import MailServer

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")

LOGIN = "me%40example.com:p%2Fa+s%25s"


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """Self-signed, for 127.0.0.1, in one file with its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=relay")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    names = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    signed = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    pem, path = serialization.Encoding.PEM, tmp_path_factory.mktemp("tls") / "relay.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(signed.public_bytes(pem) + private)
    return path


@pytest.fixture
def send(db, settings, certificate, monkeypatch):
    """Sends one message, and gives "sent" or the cause that is held against the relay."""

    def check(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=tuple(given) == (b"me@example.com", b"p/a+s%s"), handled=False)

    def send(url, speaks, *, trusted=True):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(certificate)
        options = {
            "plain": {},
            "starttls": {"tls_context": context, "require_starttls": True},
            "tls": {"ssl_context": context, "auth_require_tls": False},
        }
        if trusted:
            monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        with MailServer() as server:
            server.start(authenticator=check, **options[speaks])
            for name, value in relay_settings(f"{url}:{server.port}").items():
                setattr(settings, name, value)
            queue(ANN)
            outbox.deliver()
        assert states() == ["sent" if server.received else "queued"]
        return MailRelay.objects.get().cause or "sent"

    return send


ENCRYPTED = [("smtp+tls", "starttls"), ("smtp+ssl", "tls"), ("smtps", "tls"), ("smtps", "starttls")]


@pytest.mark.parametrize(("scheme", "speaks"), ENCRYPTED)
def test_mail_goes_encrypted_with_a_percent_encoded_login(send, scheme, speaks):
    assert send(f"{scheme}://{LOGIN}@127.0.0.1", speaks) == "sent"


@pytest.mark.parametrize(("scheme", "speaks"), ENCRYPTED)
def test_a_certificate_that_nobody_vouches_for_gets_no_mail(send, scheme, speaks):
    assert send(f"{scheme}://{LOGIN}@127.0.0.1", speaks, trusted=False) == "insecure"


@pytest.mark.parametrize(
    ("url", "speaks", "outcome"),
    [
        ("smtp://127.0.0.1", "plain", "sent"),
        ("smtps://127.0.0.1", "plain", "insecure"),
        ("smtp+tls://127.0.0.1", "plain", "insecure"),
        ("smtp+ssl://127.0.0.1", "starttls", "insecure"),
        ("smtp://127.0.0.1", "starttls", "insecure"),
        ("smtps://localhost", "tls", "insecure"),  # not the certificate's name
        ("smtp+tls://me:wrong@127.0.0.1", "starttls", "login"),
        (f"smtp://{LOGIN}@127.0.0.1", "plain", "login"),
        ("smtp+tls://me:あ@127.0.0.1", "starttls", "relay"),
    ],
)
def test_a_setting_that_does_not_fit_the_relay_keeps_the_mail(send, url, speaks, outcome):
    assert send(url, speaks) == outcome


def test_a_relay_that_never_speaks_keeps_the_mail(db, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for name, value in relay_settings(f"smtp://127.0.0.1:{silent.getsockname()[1]}").items():
            setattr(settings, name, value)
        settings.EMAIL_TIMEOUT = 0.05
        queue(ANN)
        assert (outbox.deliver(), states(), MailRelay.objects.get().cause) == (0, ["queued"], "unreachable")


@pytest.mark.parametrize(
    ("url", "port", "starttls", "tls"),
    [
        ("smtps://relay.example", 465, False, True),
        ("smtps://relay.example:587", 587, True, False),
        ("smtp+ssl://relay.example", 465, False, True),
        ("smtp+tls://relay.example", 25, True, False),
        ("smtp://relay.example", 25, False, False),
    ],
)
def test_each_scheme_has_the_port_and_encryption_that_the_manual_gives(url, port, starttls, tls):
    found = relay_settings(url)
    encryption = [found.get(name, False) for name in ("EMAIL_USE_TLS", "EMAIL_USE_SSL")]
    assert [found["EMAIL_PORT"], *encryption] == [port, starttls, tls]


@pytest.mark.parametrize(
    "url", ["smtp://", *(f"smtp://me:{p}@host" for p in ("hunter/2", "12/3", "12#3", "12?3"))]
)
def test_a_malformed_url_is_refused_without_showing_the_password(url):
    with pytest.raises(ImproperlyConfigured, match="percent-encoded") as refusal:
        relay_settings(url)
    assert ("hunter" in str(refusal.value), refusal.value.__context__) == (False, None)

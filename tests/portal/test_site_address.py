import pytest
from django.utils import timezone

from core import outbox
from core.models import Heartbeat
from tests.world import PASSWORD


@pytest.fixture
def https(world, settings):
    settings.SITE_URL = "https://bills.example.com:8443"
    settings.ALLOWED_HOSTS = ["bills.example.com", "localhost"]
    settings.SECURE_SSL_REDIRECT = True


@pytest.fixture
def reset_mail(world, client, mailoutbox):
    def ask(host, **options):
        form = {"email": world.customer().email}
        client.post("/accounts/password/reset/", form, headers={"Host": host}, **options)
        outbox.deliver()
        return mailoutbox[0].body

    return ask


@pytest.mark.parametrize("host", ["10.0.0.7:8000", "internal_pool", ""])
def test_only_the_probes_answer_under_any_host_and_over_plain_http(https, client, host):
    Heartbeat.objects.create(at=timezone.now())
    paths = ("/healthz", "/readyz", "/statusz", "/plans/", "/healthz/")
    assert [client.get(path, headers={"Host": host}).status_code for path in paths] == [200] * 3 + [400] * 2


@pytest.mark.parametrize("host", ["bills.example.com", "bills.example.com:9", "localhost:8000"])
def test_links_and_redirects_have_the_sites_host_and_port(https, reset_mail, client, host):
    assert client.get("/plans/", headers={"Host": host}).url == "https://bills.example.com:8443/plans/"
    assert "https://bills.example.com:8443/accounts/password/reset/key/" in reset_mail(host, secure=True)


def test_wrong_passwords_are_counted_together_whatever_port_the_host_names(https, world, client):
    email = world.customer().email
    for port, password in enumerate(["a guess"] * 5 + [PASSWORD], 1):
        form, host = {"login": email, "password": password}, f"bills.example.com:{port}"
        assert client.post("/accounts/login/", form, headers={"Host": host}, secure=True).status_code == 200
    assert "_auth_user_id" not in client.session


def test_the_usual_port_is_left_out_as_browsers_leave_it_out_of_an_origin(https, client, settings):
    settings.SITE_URL = "https://Bills.example.com:443"
    assert client.get("/", headers={"Host": "bills.example.com"}).url == "https://bills.example.com/"


def test_a_trial_reached_through_a_tunnel_keeps_the_tunnels_port(reset_mail, settings):
    settings.SITE_URL = "http://127.0.0.1:8000"
    assert "http://127.0.0.1:9000/accounts/password/reset/key/" in reset_mail("127.0.0.1:9000")


def test_readiness_fails_with_no_cache_at_all_and_health_does_not(world, client, settings, tmp_path):
    (tmp_path / "file").touch()
    settings.CACHES = {"default": {"BACKEND": "core.cache.FolderCache", "LOCATION": tmp_path / "file"}}
    ready = client.get("/readyz")
    assert (ready.status_code, ready.json()) == (503, {"database": True, "cache": False})
    assert client.get("/healthz").status_code == 200

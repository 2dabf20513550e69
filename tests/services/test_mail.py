import pytest

from tests.services.sites import ALL_ISSUED, BILL, PERIODS, POSTGRESQL
from tests.smtp import MailServer
from tools.installation import wait_until


def wait_for_mail(site, state):
    wait_until(lambda: site.count(f"core_outboxmessage WHERE {state}") == PERIODS, f"mail with {state}")


@pytest.mark.parametrize("database", ["sqlite", POSTGRESQL])
def test_a_run_does_not_wait_for_a_mail_server_that_is_down_and_its_mail_goes_later_once(make_site, database):
    with MailServer() as server:
        site = make_site(database, EMAIL_URL=server.url)
        assert site.run(*BILL).stdout.strip() == ALL_ISSUED
        assert site.count("core_outboxmessage WHERE attempts > 0") == 0

        for _ in range(2):  # two, so that they compete for the messages
            site.start("background")
        wait_until(lambda: site.count("core_mailrelay WHERE cause = 'unreachable'"), "the relay's fault")
        server.start()
        site.sql("UPDATE core_mailrelay SET next_try_at = failing_since")
        wait_for_mail(site, "state = 'sent'")

        assert server.recipients == sorted(site.column("SELECT recipient FROM core_outboxmessage"))
        bodies = "".join(message.get_content() for message in server.received)
        links = [f"/statements/{row['statement_number']}/" for row in site.statements()]
        assert [bodies.count(link) - bodies.count(f"?from={link}") for link in links] == [1] * PERIODS
    site.assert_each_period_billed_once()


def test_without_a_mail_server_mail_lands_in_the_data_folder(make_site):
    site = make_site("sqlite")
    site.run(*BILL)
    _, address = site.serve()
    wait_for_mail(site, "state = 'sent'")
    mail = "".join(path.read_text("utf-8") for path in (site.data / "mail").iterdir())
    links = [f"{address}/statements/{row['statement_number']}/" for row in site.statements()]
    assert [mail.count(link) for link in links] == [1] * PERIODS


def test_an_https_site_keeps_its_mail_until_it_has_a_relay(make_site):
    site = make_site("sqlite", KENSHIN_SITE_URL="https://kenshin.example")
    site.run(*BILL)
    said = site.run("daily")
    assert ("mailed=0" in said.stdout, "EMAIL_URL is not set" in said.stderr) == (True, True)
    assert (site.count("core_outboxmessage WHERE state <> 'queued'"), (site.data / "mail").exists()) == (
        0,
        False,
    )
    with MailServer() as server:
        server.start()
        site.env["EMAIL_URL"] = server.url
        site.run("daily")
        assert len(server.received) == site.count("core_outboxmessage WHERE state = 'sent'") >= PERIODS

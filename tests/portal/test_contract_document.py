from billing.lifecycle.models import Delivery
from billing.workflows import daily
from core.jobs import control
from tests.world import ACTOR


def test_a_contracts_document_opens_with_its_summary_and_has_it_once(world, client):
    world.complete_retailers()
    world.contract("G1")
    control.finish(daily.start_first_documents(today=world.today, actor=ACTOR))
    client.force_login(world.customer("hanako@example.com", "G1"))
    page = client.get(f"/deliveries/{Delivery.objects.get().pk}/").text
    assert page.index("十分にお読みください") < page.index("の要点") < page.index("ご契約名義")
    assert page.count("の要点") == 1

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


def test_the_documents_tab_names_the_plan_and_links_to_that_plans_document(world, client):
    world.contract("G1")
    client.force_login(world.customer("hanako@example.com", "G1"))
    page = client.get("/contracts/G1/documents/").text
    assert "きゅうでんガス（一般）" in page.partition("<h1>")[2].partition("</h1>")[0]
    assert "&amp;plan=kyuden-gas&amp;contract=G1" in page

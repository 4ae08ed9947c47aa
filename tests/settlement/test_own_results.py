from grid.models import Tso
from settlement.models import Position
from settlement.queries.runs import visible_positions
from tests.support import world
from tests.upgrades import sample


def test_a_delegate_reads_its_own_result_once_it_is_published(draft, signed_in, api):
    client, own = signed_in("fr-delegate"), f"/runs/{draft.pk}/parties/FR/"
    assert client.get(own).status_code == 404
    assert api("fr-delegate").get("/api/v1/statements/").json()["results"] == []
    world.publish(draft)
    amount_eur = Position.objects.get(party__code="FR").amount_eur
    assert f"2025-03,{amount_eur},FSkar,FR," in client.get("/results/?download=results").text
    assert len(client.get(f"{own}?download=annex").text.splitlines()) == 1 + 31
    (row,) = api("fr-delegate").get("/api/v1/statements/").json()["results"]
    assert (row["party"], row["amount_eur"]) == ("FR", str(amount_eur))
    for rest in ("", "parties/BE/", "parties/FR/2025-03-10/", "evidence/", "results/xlsx/"):
        assert client.get(f"/runs/{draft.pk}/{rest}").status_code == 404


def test_a_delegate_reads_only_its_own_results_in_every_scheme(
    db, clock, client, django_user_model
):
    sample.fill()
    published = Position.objects.filter(statement__run__state="published")
    for scheme in ("fskar", "afrr", "capacity"):
        of_scheme = published.filter(statement__run__scheme_code=scheme)
        own = of_scheme.first()
        tso = Tso.objects.get(code=own.tsos[0])
        user = django_user_model.objects.create(username=scheme, role="delegate", tso=tso)
        client.force_login(user)
        assert own.get_absolute_url() in client.get("/results/").text
        for each in of_scheme:
            status = client.get(each.get_absolute_url()).status_code
            assert status == (200 if tso.code in each.tsos else 404)
        assert of_scheme.exclude(pk__in=visible_positions(user)).exists()

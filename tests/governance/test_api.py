import pytest

from governance.api.routes import router


@pytest.fixture
def call(committee):
    def request(name, path, body=None, status=None):
        client, url = committee.client(name), f"/api/v1/{path}"
        response = client.get(url) if body is None else client.post(url, body, "application/json")
        assert response.status_code in ([status] if status else [200, 201]), response.text
        return response.json()

    return request


def test_a_cost_goes_from_its_motion_to_its_shares(call):
    meeting = {"kind": "call", "title": "Call", "starts_at": "2025-04-10T07:00Z"}
    meeting = call("operator", "meetings/", meeting)["id"]
    cost = {"kind": "operating", "amount_eur": "4800", "incurred_on": "2025-01-15"}
    draft = {"title": "Hosting", "text": "Shared.", "meeting": meeting, "cost": cost}
    call("RTE", "motions/", draft | {"cost": cost | {"amount_eur": 0.1}}, 400)
    motion = f"motions/{call('RTE', 'motions/', draft)['id']}/"
    call("RTE", f"{motion}open/", {}, 403)
    call("operator", f"{motion}open/", {})
    call("operator", f"meetings/{meeting}/attendance/", {"present": {"ELIA": True}})
    proxy = {"giver": "CREOS", "holder": "ELIA", "meeting": meeting}
    call("RTE", "proxies/", proxy, 403)
    call("CREOS", "proxies/", proxy)
    assert call("ELIA", f"{motion}ballots/", {"vote": "for", "tso": "CREOS"})["cast_by"] == "ELIA"
    first = call("RTE", f"{motion}ballots/", {"vote": "against"})
    assert "second ballot" in call("RTE", f"{motion}ballots/", {"vote": "for"}, 409)["detail"]
    tally = call("PSE", f"{motion}tally/")
    assert (tally["outcome"], tally["yet_to_vote"]) == ("rejected", ["ELIA", "PSE"])
    assert call("PSE", f"{motion}tally/?for=RTE")["outcome"] == "adopted"
    call("RTE", f"{motion}ballots/", {"vote": "for", "replaces": first["id"]})
    assert call("operator", f"{motion}close/", {})["decision"]["basis"] == "consensus"
    assert call("PSE", f"{motion}ballots/")["count"] == 3
    assert call("PSE", "motions/?q=hosting&outcome=adopted")["count"] == 1
    (booked,) = call("PSE", "costs/?year=2025")["results"]
    shares = call("PSE", f"costs/{booked['id']}/shares/")["results"]
    assert [(each["amount_eur"], each["consumption_key"]) for each in shares] == [
        ("1400.00", "1/6"),
        ("3400.00", "5/6"),
    ]
    assert (
        call("operator", "runs/", {"scheme": "costs", "month": "2025-01"}, 202)["scheme"] == "costs"
    )


def test_the_secretariat_writes_each_record_and_an_auditor_only_reads(call):
    dated = {"valid_from": "2025-03-01", "source": "Letter"}
    for path, body in {
        "platform/": {"name": "aFRR", "approved_on": "2020-01-24"},
        "members/": dated | {"tso": "FINGRID", "party": "FI"},
        "representatives/": dated | {"person": "RTE", "body": "experts"},
        "populations/": dated | {"country": "NO", "inhabitants": 5},
        "consumption/": dated | {"tso": "RTE", "consumption_mwh": "1.500"},
        "vote-splits/": dated | {"country": "FR", "shares": {"RTE": "1"}},
        "budgets/": {"year": 2025, "scope": "common", "kind": "operating", "amount_eur": "5.00"},
        "duties/": {"tso": "PSE", "kind": "trial", "due_on": "2025-09-01"},
        "costs/": {
            "tso": "PSE",
            "title": "Own",
            "kind": "operating",
            "amount_eur": "5.00",
            "incurred_on": "2025-01-01",
        },
    }.items():
        call("auditor", path, body, 403)
        written = call("operator", path, body)
        assert all(written[name] == body[name] for name in body.keys() & written.keys()), path
        assert written in call("auditor", path)["results"]
    for prefix in [prefix for prefix, routes, _ in router.registry if hasattr(routes, "list")]:
        assert call("RTE-analyst", f"{prefix}/")["results"] == []

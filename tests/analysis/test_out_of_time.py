from web.serving import workload


def test_with_no_time_to_look_nothing_is_said_to_be_missing(client, monkeypatch):
    deadline = workload.Deadline
    monkeypatch.setattr(workload, "Deadline", lambda: deadline(0))
    found = client.post("/analisis", json={"model": "sir", "detail": "brief", "lang": "en"}).json
    assert "could not be decided" in found["sentence"]
    assert "no_equilibrium" not in [warning["code"] for warning in found["warnings"]]

import pytest

from analysis.r0 import formula


def latex(client, rate):
    text = f"par b=2, g=1\ninit S=0.9, I=0.1\nS -> I : b*S*I\nI -> S : {rate}*g*I\ninfected I"
    return client.post("/analisis", json={"source": text}).json["next_generation"]["latex"]


def test_a_known_formula_does_not_wait_for_another(client):
    known = latex(client, 3)
    assert "g" in known
    with formula._one_at_a_time:
        assert latex(client, 3) == known


@pytest.mark.parametrize(("pause", "rate", "found"), [(60, 5, False), (0, 7, True)])
def test_a_time_out_is_remembered_only_for_a_while(client, monkeypatch, pause, rate, found):
    monkeypatch.setattr(formula, "_SECONDS_TO_TRY_AGAIN", pause)
    with monkeypatch.context() as hurried:
        hurried.setattr(formula, "SECONDS_FOR_ALGEBRA", 0.01)
        assert latex(client, rate) is None
    assert (latex(client, rate) is not None) == found

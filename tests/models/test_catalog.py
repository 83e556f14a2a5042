import pytest

from models.arithmetic import evaluate
from models.catalog import catalog
from models.model import Model
from tests.support import REFERENCE, setting_of


@pytest.mark.parametrize("name", [name for name in REFERENCE if name in catalog()])
def test_defaults_and_presets_are_the_reference_ones(name):
    model, right = catalog()[name].model, REFERENCE[name]
    assert list(model.initial.items()) == list(right["initial"].items())
    assert (model.t_end, model.coordinates) == (right["t_end"], right["coordinates"])
    assert list(model.presets)[: len(right["presets"])] == list(right["presets"])
    for preset, values in right["presets"].items():
        assert setting_of(name, preset).params == right["params"] | values["params"]


@pytest.mark.parametrize("entry", catalog().values(), ids=catalog())
def test_an_entry_is_complete_in_both_languages(entry):
    texts = [entry.title, entry.summary, entry.credit, *entry.notes, *entry.preset_titles.values()]
    texts += [plot.title for plot in entry.plots.values()]
    if isinstance(entry.model, Model):
        for name in ("t", *entry.model.params, *entry.model.states, *entry.model.derived):
            texts += [entry.quantities[name].label, entry.quantities[name].unit]
        assert not entry.model.notices
    assert entry.notes
    assert all(text["es"] and text["en"] for text in texts)


@pytest.mark.parametrize("name", [k for k, e in catalog().items() if isinstance(e.model, Model)])
def test_sliders_are_valid_and_reach_every_preset(name):
    entry = catalog()[name]
    for preset in entry.model.presets:
        setting = setting_of(name, preset)
        for key, value in {**setting.params, "t": setting.t_end}.items():
            slider = entry.quantities[key].slider
            assert slider.low <= value <= slider.high
            assert slider.low in entry.model.domain(key)
            assert slider.high in entry.model.domain(key)


def test_tau_hat_is_the_benign_worms_growth_at_the_malicious_only_equilibrium():
    state = REFERENCE["eseiar"]["presets"]["coexistence"]["equilibria"][0]["state"]
    k = setting_of("eseiar").params
    right = k["alpha"] * k["phi2"] / k["N"] * (state["S"] + state["I"]) / (k["mu"] + k["gamma"])
    formula = catalog()["eseiar"].thresholds["tau_hat"].formula
    assert evaluate(formula, k) == pytest.approx(right, rel=1e-8)

from relcalc.papers.thai.model_cells import load_model


def test_thais_functions_follow_changes_to_their_own_dictionary_only():
    model = load_model("thai")
    assert len(model["grid"]("CC")) == 7**4
    model.update(aisc_method=2, yield_strengths=[300])
    model["statistics"]["dead"][0] = 2
    assert model["rule_options"]("AISC") == {"method": 2}
    assert len(model["grid"]("CC")) == 7**3
    assert model["loads"]("AISC", 0)[0].mean == 2 / 1.2
    assert load_model("thai")["loads"]("AISC", 0)[0].mean == 1 / 1.2

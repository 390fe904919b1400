from gridvigil.ingest.files.meaning import values


def test_a_types_phrase_outranks_another_types_word_within_it(monkeypatch):
    monkeypatch.setitem(values._TYPES, "earthing_transformer", values._any_of("earthing transformer"))
    apparatus = values.apparatus.__wrapped__
    assert apparatus("33 kV earthing transformers") == "earthing_transformer"
    assert apparatus("Grid transformer") == "transformer"
    assert apparatus("Earthing transformer and reactor") is None

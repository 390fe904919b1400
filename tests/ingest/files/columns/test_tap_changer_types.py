"""Which tap changers a file shows to be vacuum types."""

import pytest

REGISTER = "equipnum,apprtype,norm_name,model,year_mfg"


def types(taken):
    assert taken.rejections == []
    return {
        event["asset"]: event["tap_changer_type"] for event in taken.events if "tap_changer_type" in event
    }


@pytest.mark.parametrize(
    ("norm", "model", "is_vacuum"),
    [
        ("LTC_VACUUM_A", "", True),
        ("", "RMV-II", True),
        ("LTC_GENERIC", "VACUTAP VV", True),
        ("", "LRT 200", True),
        ("LTC_NONDIVERTER_A", "LRT 65", False),
        ("LTC_NON_VACUUM", "UTT", False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_tap_changers_norm_or_model_gives_its_type(take, norm, model, is_vacuum, order):
    rows = ["A,XFMR,TRN_IEEE,,1990", f"A,LTC,{norm},{model},1990"][::order]
    assert types(take(REGISTER, *rows)) == ({"A": "vacuum"} if is_vacuum else {})


def test_a_transformers_own_model_says_nothing_of_its_tap_changer(take):
    assert types(take(REGISTER, "A,XFMR,,Vacuum filled,1990", "A,LTC,,UTT,1990")) == {}


def test_a_column_for_the_tap_changer_counts_on_the_transformers_row(take):
    taken = take("asset,type,installed,LTC model", "A,transformer,1990,RMV-A", "B,transformer,1990,UTT")
    assert types(taken) == {"A": "vacuum"}


def test_the_norm_beside_a_result_counts(take):
    rows = ("A,LTC,2024-01-31,LTC_VACUUM_A,3,9", "B,LTC,2024-01-31,LTC_RESISTIVE_A,300,900")
    assert types(take("equipnum,apprtype,sampledate,norm_used,ch4,c2h2", *rows)) == {"A": "vacuum"}


def test_another_model_can_be_mapped(take):
    taken = take(REGISTER, "A,XFMR,,,1990", "A,LTC,,SHZV,1990", values={"SHZV": "vacuum"})
    assert types(taken) == {"A": "vacuum"}

"""Sister phases are found from the bushings' names."""

import pytest

from gridvigil.models.bushings.phases import sister_groups


@pytest.mark.parametrize(
    "windings",
    [
        ["H1,H2,H3", "X1,X2,X3", "Y1,Y2,Y3", "H0", "X0", "H0X0"],
        ["A,B,C", "N"],
        ["B,R,Y", "N"],
        ["HV-A,HV-B,HV-C", "LV-A,LV-B,LV-C", "HV-N"],
        ["HVA,HVB,HVC", "LV a,LV b,LV c"],
        ["1U,1V,1W", "2U,2V,2W", "3U,3V,3W", "1N", "2N"],
        ["U1,V1,W1", "U2,V2,W2", "N1", "N2"],
        ["A1,B1,C1", "A2,B2,C2"],
        ["L1,L2,L3"],
        ["400 kV Blue,400 kV Red,400 kV Yellow", "132 kV Blue,132 kV Red,132 kV Yellow"],
        ["H1,H3", "X2"],
        ["1U", "2U"],
    ],
    ids=" ".join,
)
def test_names_that_differ_only_in_their_phase_are_sisters(windings):
    groups = [each.split(",") for each in windings]
    assert sorted(sister_groups(name for group in groups for name in group)) == sorted(groups)

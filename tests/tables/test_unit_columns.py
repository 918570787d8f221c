"""Columns that hold the unit of another column, row by row."""

import numpy as np
import pytest

KSI, KGF_PER_CM2 = 6.894757293, 0.0980665


@pytest.mark.parametrize(
    "name", ["fc_units", "fc unit", "Unit of fc", "units_fc", "fc (unit)", "fcUnits", "FC_UOM", "Einheit fc", "fc.unit"]
)
@pytest.mark.parametrize("is_beside", [True, False])
def test_named_column_holds_units_however_many_are_unknown(read, name, is_beside):
    rows = [("A", 4, "ksi"), ("B", 300, "kgscm"), *((f"C{n}", 5 + n, f"odd{n}") for n in range(9))]
    header, row = (f"id,fc,{name},L", "{0},{1},{2},7") if is_beside else (f"id,fc,L,{name}", "{0},{1},7,{2}")
    table = read("\n".join([header, *(row.format(*cells) for cells in rows)]))
    strength = table.column("fc")
    assert strength.numbers[:2] == pytest.approx([4 * KSI, 300 * KGF_PER_CM2])
    assert strength.faulty.tolist() == [False, False] + [True] * 9
    assert f'{name} is "odd0"' in strength.fault(2)
    assert table.column("L").numbers.tolist() == [7] * 11


def test_no_known_spelling_at_all(read):
    assert read("id,fc,fc_units\nA,4,odd\nB,5,odd\n").column("fc").faulty.all()
    assert "no known unit" in read("id,fc,Unit\nA,4,odd\nB,5,odd\n").column("fc").notices[0].message


@pytest.mark.parametrize("header", ["Fy,Fy_units,Fu,Fu_units", "Fy,Unit,Fu,Unit", "Fy,Unit,Fu,Unit.1"])
@pytest.mark.parametrize("own", ["odd", ""])
def test_column_with_its_own_column_of_units_borrows_none(read, header, own):
    table = read(f"id,{header}\nA,50,ksi,65,{own}\nB,52,ksi,66,{own}\n")
    assert table.column("Fy").numbers == pytest.approx([50 * KSI, 52 * KSI])
    np.testing.assert_equal(table.column("Fu").numbers, [np.nan, np.nan] if own else [65, 66])


def test_units_named_for_one_column_serve_no_other(read):
    strength = read("id,Fy,Fy_units,Fu\nA,50,ksi,65\nB,52,ksi,66\n").column("Fu")
    assert strength.numbers.tolist() == [65, 66]
    assert "not used" in strength.notices[0].message


def test_units_of_an_empty_column_go_to_no_neighbour(read):
    table = read("id,Fu,Fu_units,L\nA,,ksi,3000\nB,-,ksi,4000\n")
    assert table.column("L").numbers.tolist() == [3000, 4000]


def test_units_named_for_test_and_prediction(read):
    table = read("id,P_test,P_calc,P height,P unit\nA,110,100,90,kN\nB,0.15,0.14,90,MN\n")
    assert [column.numbers[1] for column in table.columns[1:4]] == pytest.approx([150e3, 140e3, 90])


def test_value_and_unit_under_one_heading(read):
    table = read("id,fc,,P,\n,value,unit,value,unit\nA,4,ksi,1,odd\nB,30,MPa,2,odd\n")
    assert table.column("fc value").numbers == pytest.approx([4 * KSI, 30])
    assert table.column("P value").faulty.all()


def test_columns_that_only_sound_like_units(read):
    table = read("id,weight,Unit weight,f,f_unit,d,type\nA,5,24,8,20,12,bar\nB,6,25,9,21,16,bar\n")
    assert [column.numbers[0] for column in table.columns[1:6]] == [5, 24, 8, 20, 12]


@pytest.mark.parametrize("own", ["strength_MPa (peak of the load test)", "test load [MPa]", "fy [MPa]"])
@pytest.mark.parametrize("holder", ["load_unit", "Unit"])
def test_column_that_states_its_unit_takes_no_other(read, own, holder):
    table = read(f"id,test_load,{own},{holder}\nA,320,380,kN\nB,350,390,kN\n")
    assert table.column(own).numbers.tolist() == [380, 390]
    is_served = table.column("test_load").numbers[0] == 320e3
    assert is_served if holder == "load_unit" else "not used for test_load" in table.warnings[0].message


@pytest.mark.parametrize(("header", "units"), [("P [kN],Original unit", {}), ("P,Unit", {"P": "kN"})])
def test_own_unit_wins_over_a_neighbour_with_a_warning(read, header, units):
    column = read(f"id,{header}\nA,320,kips\nB,350,kN\n", units=units).column("P")
    assert column.numbers.tolist() == [320e3, 350e3]
    assert "kips" in column.notices[0].message


def test_units_named_for_a_column_amend_its_header_with_a_warning(read):
    column = read("id,P [kN],P_unit\nA,0.32,MN\nB,350,-\nC,360,NA\n").column("P")
    assert column.numbers.tolist() == [320e3, 350e3, 360e3]
    assert "MN" in column.notices[0].message


@pytest.mark.parametrize(
    "loads",
    [
        "predicted_load,failure_load",
        "load,calc_load",
        "cracking_load,yield_load",
        "load_test,load_EC2",
        "load (test),load (calc)",
        "load at failure,calc_load",
    ],
)
@pytest.mark.parametrize(
    "other", ["span", "load_rate", "slip at test load", "test_load_ratio", "fy (from the load test)"]
)
def test_units_serve_every_column_of_their_kind_and_no_other(read, loads, other):
    table = read(f"id,{loads},{other},load_unit\nA,310,330,360,kN\nB,350,340,370,kN\n")
    assert [column.numbers[0] for column in table.columns[1:4]] == [310e3, 330e3, 360]


def test_units_placed_by_their_position_alone_are_named_until_that_is_confirmed(read):
    text = "id,L,P,Unit\nA,3000,110,kN\nB,4000,130,kN\n"
    assert "used for P, and not for L" in read(text).warnings[0].message
    assert not read(text, units={"P": "Unit"}).warnings
    assert (
        "used for L, P"
        in read(text.replace("id,", "id,b,").replace(",3", ",1,3").replace(",4", ",1,4"), units={"L": "Unit"})
        .warnings[0]
        .message
    )

import pandas as pd
import pint
import pytest

from calibrate.errors import InputError
from calibrate.remedies import as_flag
from calibrate.tables import ReadOptions, describe_dimension, parse_quantity, parse_unit, read_table, table_from_frame

SAME_AS_PINT = {
    "kN*m": ["kN·m", "kNm", "kN-m", "kN m", "kN.m", "KNm", "KN.M", "KNM", "knm", "kN⋅m", "kN × m", "m·kN", "кН·м"],
    "MPa": ["N/mm²", "N/mm2", "N/mm^2", "Mpa", "MPA", "mpa", "N mm-2", "N·mm⁻²", "MN/m²", "МПа", "㎫", "N / mm**2"],
    "kN": ["KN", "kn", "[kN]", "( kN )", "10^3 N"],
    "kip": ["kips", "k", "Kips", "klbf"],
    "kip*inch": ["k-in.", "kip-in", "in-kips", "in.-k", "kip·in."],
    "kip*ft": ["k-ft", "ft-kips", "kip ft"],
    "lbf*inch": ["lb-in", "in-lb", "in·lbf"],
    "ksi": ["KSI", "kips/in²", "kip/sq in"],
    "psi": ["lb/in2", "lbf/in.^2"],
    "lbf/ft**2": ["psf"],
    "kgf/cm**2": ["kgf/cm²", "kg/cm2", "kp/cm²", "ksc", "kgscm", "KGSCM", "kgsqcm", "kg/sqcm", "kg/sq.cm"],
    "force_metric_ton/cm**2": ["tscm", "t/cm2", "tfscm", "tonne/sq cm"],
    "kgf/mm**2": ["kgsmm"],
    "force_long_ton/inch**2": ["longton/in^2", "long tons per square inch"],
    "inch**2": ["sqin", "sq. in."],
    "force_metric_ton": ["t", "tonne", "tonnes", "tf", "Mp", "metric ton", "metricton"],
    "force_metric_ton*m": ["tm", "t·m", "tf-m", "Mpm"],
    "force_short_ton": ["short ton", "shortton"],
    "force_long_ton": ["long_ton", "longton", "LongTons", "long-ton"],
    "kN/m": ["kN/m", "N/mm", "kN m^-1"],
    "kN*m/m": ["kNm/m"],
    "N*mm": ["Nmm"],
    "MN*m": ["MNm"],
    "kN*cm": ["kNcm"],
    "kN*m**2": ["kNm²"],
    "GPa": ["GPa", "Gpa", "kN/mm²"],
    "inch": ["in", "in.", "inches"],
    "ft": ["ft", "feet"],
    "um": ["µm", "μm"],
    "mm**4": ["mm^4", "mm⁴", "mm4"],
    "cm**6": ["cm⁶", "cm6"],
    "1e6*mm**4": ["10^6 mm^4", "×10⁶ mm⁴", "x10^6 mm4", "mm4 x 10^6", "1e6 mm4", "106 mm4", "x106mm4"],
    "1e3*mm**3": ["cm³", "10³ mm³", "x1000 mm3"],
    "1e-6*m/m": ["µε", "με", "microstrain", "µm/m", "×10^-6", "10-6"],
    "1e-3*m/m": ["‰", "mm/m"],
    "percent": ["%"],
    "m/m": ["-", "[–]", "mm/mm"],
    "1/N": ["1/N"],
}


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize("reference", SAME_AS_PINT)
def test_spellings_agree_with_pint(registry, reference):
    for spelling in SAME_AS_PINT[reference]:
        unit = parse_unit(spelling)
        assert unit, spelling
        force, length = unit.dimension
        expected = registry.Quantity(1 * registry(reference)).to(registry.N**force * registry.mm**length).magnitude
        assert unit.factor == pytest.approx(expected, rel=1e-12), spelling


@pytest.mark.parametrize(
    "text", ["", "A", "test", "exp", "EC3", "crl,crd", "le-d", "2004", "10", "M", "mn", "ton", "N1", "t2", "kN kN", "S"]
)
def test_no_unit(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize("text", ["°", "deg", "rad", "s", "°C", "kg/m³", "mm/min", "days"])
def test_other_units_leave_their_numbers_alone(text):
    assert (parse_unit(text).factor, parse_unit(text).dimension) == (1, None)


def test_quantities():
    assert parse_quantity("5 m")[0] == 5000
    assert parse_quantity("2,5kN")[0] == 2500
    assert parse_quantity("1.250 m")[0] == 1250
    assert parse_quantity("8.356e7") == (8.356e7, None)
    assert parse_quantity("83.56 10^6 mm^4")[0] == pytest.approx(8.356e7)
    assert describe_dimension(parse_quantity("3 kNm")[1].dimension) == "a moment"
    for text, cause in [
        ("five", "not a number"),
        ("5 furlongs", "known unit"),
        ("1,250 m", "two ways"),
        ("5 tons", "tonne"),
    ]:
        with pytest.raises(InputError, match=cause):
            parse_quantity(text)


@pytest.mark.parametrize(
    ("header", "name", "factor"),
    [
        ("P [kN]", "P", 1e3), ("P(kN)", "P", 1e3), ("P / kN", "P", 1e3), ("P/kN", "P", 1e3), ("P in kN", "P", 1e3),
        ("P_exp_kN", "P_exp", 1e3), ("L, m", "L", 1e3), ("L (in)", "L", 25.4), ("L (in m)", "L", 1e3),
        ("P (test) [kN]", "P (test)", 1e3), ("P [kN] (test)", "P (test)", 1e3), ("P (test, kN)", "P (test)", 1e3),
        ("P (kN)*", "P", 1e3), ("P (kN)²", "P", 1e3), ("I (×10⁶) (mm⁴)", "I", 1e6),
        ("f (m)", "f", 1e3), ("P, in kN", "P", 1e3), ("L, in m", "L", 1e3), ("P（kN）", "P", 1e3),
        ("Load (A)", "Load (A)", 1), ("P (test)", "P (test)", 1), ("P (1)", "P (1)", 1), ("f_cm", "f_cm", 1),
        ("V_k", "V_k", 1), ("b/t", "b/t", 1), ("M/Mp", "M/Mp", 1), ("fcm,cyl", "fcm,cyl", 1), ("E cm", "E cm", 1),
        ("Mass (kg)", "Mass", 1), ("Load (kg)", "Load", 9.80665), ("Bar diameter", "Bar diameter", 1),
    ],
)  # fmt: skip
def test_header(read, header, name, factor):
    table = read(f"id\t{header}\nA\t2\n")
    assert table.columns[1].name == name
    assert table.column(header).numbers.tolist() == [pytest.approx(2 * factor)]


def test_letters_in_brackets(read):
    table = read("f (m),f (k),P (t),P (e),F (t)\n1,2,3,4,5\n")
    assert [column.numbers[0] for column in table.columns] == [1, 2, 3, 4, pytest.approx(5 * 9806.65)]
    assert "tonnes" in table.column("F").notices[0].message
    assert read("f (m),x\n30,1\n", units={"f (m)": "MPa"}).column("f (m)").numbers.tolist() == [30]


def test_ending_that_may_be_a_unit_is_warned_of_beside_others_that_are(read):
    table = read("P_kN,L_m,f_cm\n1,2,3\n")
    assert [bool(column.notices) for column in table.columns] == [False, True, False]
    assert not read("P [kN],L_m\n1,2\n").column("L_m").notices


def test_stated_unit(read):
    assert read("P,R [kN]\n1,2\n", units={"p": "MN", "R": "KN"}).column("P").numbers.tolist() == [1e6]
    for units, cause in [({"R": "N"}, "gives R in kN"), ({"Q": "N"}, 'no column "Q"'), ({"P": "kNN"}, "no known unit")]:
        with pytest.raises(InputError, match=cause):
            read("P,R [kN]\n1,2\n", units=units)


@pytest.mark.parametrize("header", ["id,P (tons)", "id,P\n,ton", "id,P ×10^3 (kN)", "id,P [kN]\n,MN"])
def test_unclear_unit_stops_until_it_is_stated(read, header):
    column = read(header + "\nA,2\n").columns[1]
    assert "--unit" in column.error(0).worded(as_flag)
    assert read(header + "\nA,2\n", units={column.name: "tonne"}).columns[1].numbers == pytest.approx([2 * 9806.65])


def test_unknown_unit_is_not_passed_over(read):
    with pytest.raises(InputError, match=r"P \[kNN\]"):
        read("id,P [kNN]\nA,1\n").column("P")
    assert "kNN" in read("id,P,L\n,kNN,mm\nA,1,2\n").column("P").notices[0].message


def test_one_column_of_units_for_test_and_prediction(read):
    table = read("id,L,P_test,P_calc,Unit\nA,3000,110,100,kN\nB,4000,0.15,0.14,MN\n")
    assert table.column("P_test").numbers == pytest.approx([110e3, 150e3])
    assert table.column("P_calc").numbers == pytest.approx([100e3, 140e3])
    assert table.column("L").numbers.tolist() == [3000, 4000]
    assert table.column("P_test").notices


def test_changing_units_show_which_columns_share_them(read):
    assert read("id,Vu,Rk,Unit\nA,10,9,kN\nB,3,2.8,kips\n").column("Vu").numbers[0] == 10e3
    table = read("id,P_test,Unit,P_calc\nA,10,kN,9\nB,12,kN,11\nC,3,kips,12.8\n")
    assert table.column("P_calc").numbers.tolist() == [9, 11, 12.8]
    assert "not used" in table.column("P_calc").notices[0].message


def test_letters_as_a_row_of_units_or_of_names(read):
    assert read("id,P,ratio\n,t,-\nA,1,2\n").column("P").unit.label == "t"
    assert read("id,Section,\n,h,t\nA,1,2\n").column("t").numbers.tolist() == [2]
    assert read("id,P,position\nA,1,in\nB,3,in\n").column("P").unit is None


def test_column_of_units_named_by_the_user(read):
    text = "id,fy,P,u\nA,355,300,kN\nB,235,200,kN\n"
    assert read(text).column("fy").numbers.tolist() == [355, 235]
    assert read(text, units={"fy": "u"}).column("fy").numbers.tolist() == [355e3, 235e3]


def test_faults_in_a_column_of_units(read):
    column = read("id,P,unit\nA,1,kN\nB,2,kN\nC,3,\nD,4,kNm\nE,5,furlong\nF,,\n").column("P")
    assert column.faulty.tolist() == [False, False, True, True, True, False]


@pytest.mark.parametrize(
    ("header", "name", "factor"),
    [
        ("P_kN (peak load)", "P_kN", 1e3), ("P_kN (peak load)", "P", 1e3), ("P (measured) [kN]", "p", 1e3),
        ("P_kN （peak load）", "P", 1e3),
        ("Failure load [at the jack]", "failure_load", 1), ("P (load at 5 mm (gauge B))", "P", 1),
    ],
)  # fmt: skip
def test_name_answers_without_its_description(read, header, name, factor):
    text = f"id\t{header}\nA\t2\n"
    assert read(text).column(name).numbers.tolist() == [2 * factor]
    assert not read(text, [name]).find(name).notices
    assert read(text).find(name) is None, "it would fill a rule's optional input unasked"


def test_short_name_gives_way_to_a_whole_one(read):
    table = read("f_y,fy (nominal),d,D (of the hole),P (test),P (calculated)\n1,2,3,4,5,6\n", ["fy", "D", "d", "P"])
    assert [table.column(name).numbers[0] for name in ("fy", "d", "D")] == [1, 3, 4]
    with pytest.raises(InputError, match="could be"):
        table.column("P")


def test_short_name_finds_its_sheet_and_takes_a_unit(workbook):
    sheets = {"Coupons": [["f"], [1]], "Beams": [["P (peak load)"], [2]]}
    assert read_table(workbook(sheets), ReadOptions(units={"P": "kN"}), ["P"]).column("P").numbers.tolist() == [2e3]
    assert read_table(workbook(sheets | {"Exact": [["P"], [3]]}), needed=["P"]).column("P").numbers.tolist() == [3]


def test_short_name_in_a_data_frame():
    table = table_from_frame(pd.DataFrame({"Failure load (at the jack)": [2, 5]}), needed=["Failure load"])
    assert table.find("Failure load").numbers.tolist() == [2, 5]


def test_unit_within_a_description_is_warned_of(read):
    column = read("id,P (peak load in kN)\nA,2\n").column("P")
    assert column.numbers.tolist() == [2]
    assert '"kN"' in column.notices[0].message


def test_names(read):
    table = read("D,d,µ,Test load [kN],f_y,Р\n1,2,3,4,5,6\n")
    for name, value in {"D": 1, "d": 2, "μ": 3, "testload": 4e3, "TEST LOAD (kN)": 4e3, "fy": 5, "P": 6}.items():
        assert table.column(name).numbers[0] == value
    assert table.find("span") is None
    with pytest.raises(InputError, match='Did you mean "Test load"'):
        table.column("Test lod")
    with pytest.raises(InputError, match="could be"):
        read("Fy,fy\n1,2\n").column("FY")

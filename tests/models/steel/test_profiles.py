import numpy as np
import pytest
from structuralcodes.geometry import profiles as reference

from calibrate.errors import InputError, RowError
from calibrate.mechanics.sections import section_properties
from calibrate.models.steel import (
    annex_e_statistics,
    nominal_yield_strength,
    profile_dimensions,
    rolled_profile,
    rolled_profiles,
)

THEIR_NAMES = {"h": "h", "b": "b", "t_w": "tw", "t_f": "tf", "r": "r"}


@pytest.mark.parametrize(("series", "count"), [("IPE", 18), ("HE", 72), ("UPE", 14)])
def test_european_profiles_equal_those_of_structuralcodes(series, count):
    theirs = getattr(reference, series).parameters
    assert len(theirs) == count == sum(profile.name.startswith(series) for profile in rolled_profiles())
    for name, dimensions in theirs.items():
        assert {key: getattr(rolled_profile(name), ours) for ours, key in THEIR_NAMES.items()} == dimensions


@pytest.mark.parametrize(("series", "count"), [("HD", 38), ("HP", 31), ("UBP", 17), ("W", 292)])
def test_further_families_equal_those_of_structuralcodes_and_weigh_what_their_names_say(series, count):
    theirs = getattr(reference, series).parameters
    names = np.array([profile.name for profile in rolled_profiles() if profile.name.split()[0] == series])
    assert len(theirs) == count == len(names)
    for name, dimensions in theirs.items():
        assert {key: getattr(rolled_profile(name), ours) for ours, key in THEIR_NAMES.items()} == dimensions
    # A name's mass goes with the standard's root radius, and the tables have a mill's.
    kg_per_m = section_properties(*profile_dimensions(names)).A * 7850e-6
    assert kg_per_m == pytest.approx([float(name.split("x")[-1]) for name in names], rel=0.03)


@pytest.mark.parametrize(("name", "reason"), [("IPN 200", "tapered flanges"), ("W12x65", "metric name")])
def test_a_known_kind_of_name_is_refused_with_its_reason(name, reason):
    with pytest.raises(InputError, match=reason):
        rolled_profile(name)


def test_british_profiles_agree_with_structuralcodes_which_rounds_them():
    theirs = reference.UB.parameters | reference.UC.parameters
    shared = [profile for profile in rolled_profiles() if profile.name.replace(" ", "") in theirs]
    assert len(shared) > 110
    for profile in shared:
        dimensions = theirs[profile.name.replace(" ", "")]
        # The root radius differs from mill to mill, so the mass in the name checks it.
        assert (profile.t_w, profile.t_f) == pytest.approx((dimensions["tw"], dimensions["tf"]), abs=0.051), profile
        assert (profile.h, profile.b) == pytest.approx((dimensions["h"], dimensions["b"]), abs=1), profile


def test_british_profiles_weigh_what_their_names_say():
    names = np.array([profile.name for profile in rolled_profiles() if profile.name[:3] in ("UB ", "UC ")])
    kg_per_m = section_properties(*profile_dimensions(names)).A * 7850e-6
    assert kg_per_m == pytest.approx([float(name.split("x")[-1]) for name in names], rel=0.005, abs=0.6)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("HE 200 B", ["HEB200", "he200b", "HE-B 200", " HE 200-B", "IPB 200"]),
        ("IPE 300", ["ipe-300", "IPE300", "IPE_300"]),
        ("UB 457x191x67", ["457x191x67 UB", "457 × 191 UB 67", "UKB457X191X67", "457x191x67"]),
        ("W 310x97", ["W310x97", "W 310 x 310 x 97", "w310×97.0"]),
        ("HD 260x54.1", ["HD260x54.1", "HD 260 x 54,1"]),
        ("UC 254x254x73", ["254x254x73", "254 x 254 x 73 UKC"]),
    ],
)
def test_a_profile_is_found_as_people_spell_it(name, spellings):
    assert {rolled_profile(spelling).name for spelling in spellings} == {name}


@pytest.mark.parametrize("name", ["IPE 310", "IPE A 300", "HE 200 AA", "HE 200", "UPN 200", "IPE", "300", "IPE 300.5"])
def test_a_similar_name_is_not_taken_for_a_profile(name):
    with pytest.raises(InputError, match=r"give (the|its) dimensions"):
        rolled_profile(name)


def test_an_unknown_profile_names_its_row_and_its_neighbours():
    with pytest.raises(RowError, match="IPE 270, IPE 300, IPE 330") as error:
        profile_dimensions(np.array(["IPE 300", "", "IPE 310"]))
    assert error.value.row == 2


def test_yield_strength_falls_with_thickness():
    t = np.array([16, 16.1, 40, 40.1, 80])
    assert nominal_yield_strength("S355J2+N", t).tolist() == [355, 355, 355, 335, 335]
    assert nominal_yield_strength("s 355", t, "en10025").tolist() == [355, 345, 345, 335, 325]
    np.testing.assert_equal(nominal_yield_strength(np.array(["S235JR", "", "690"]), 10), [235, np.nan, 690])


@pytest.mark.parametrize("arguments", [("S355", 81), ("S350", 10), ("S3550", 10), ("A36", 10), ("S355", 10, "EN")])
def test_a_yield_strength_is_never_guessed(arguments):
    with pytest.raises(InputError):
        nominal_yield_strength(*arguments)


def test_annex_e_goes_by_grade():
    means = [annex_e_statistics(f"S{grade}")["f_y"].mean_to_nominal for grade in (235, 275, 355, 420, 460, 690)]
    assert means == [1.25, 1.25, 1.20, 1.20, 1.15, 1.10]

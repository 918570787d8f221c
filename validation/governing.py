"""The governing factor on synthetic series: how often members fall short, what it costs, and how steady it is."""

from functools import partial

import numpy as np
from scipy import special

from validation import governing_populations as populations
from validation.checks import Check, Topic, limited
from validation.stored import Stored, note_of, read_all

TARGET = special.ndtr(-0.8 * 3.8)
SEED, SERIES, STEADY_SERIES = 2027, 500, 100

FAULTS = {
    "6 specimens, tested 3 to 8 times, hold 80 % of the variance": (
        partial(populations.repeated, repeats=range(3, 9), share=0.8),
        1.6,
    ),
    "7 laboratories, with 4 to 40 tests, hold 50 % of the variance": (
        partial(populations.laboratories, sizes=range(4, 41, 6), share=0.5),
        1.6,
    ),
    "One very large specimen among 40": (populations.one_large_specimen, 1.6),
    "Two grades, the rarer with less overstrength; 90 tests": (populations.two_grades, 1.6),
    "r_t = min(two modes); 80 tests": (populations.two_modes, 1.6),
    "70 tests, stopped at the rig's largest load": (populations.stopped_at_the_rig_s_load, 1.6),
    "One of four groups of 15 is 12 % weaker": (partial(populations.four_groups, size=15, weakness=0.12), 1.6),
}
TRENDS = {
    **{f"A drift of 20 %; {size} tests": (partial(populations.drift, size=size), 1.6) for size in (30, 120)},
    **{
        f"A scatter that triples; {size} tests": (partial(populations.tripling_scatter, size=size), 2.2)
        for size in (30, 120)
    },
    "One of four groups of 25 has twice the scatter": (
        partial(populations.four_groups, size=25, scatter_of_one=2 * populations.SCATTER),
        None,
    ),
}
UNSEEN = {
    "The 7 laboratories, where the study does not name them": (
        partial(populations.laboratories, sizes=range(4, 41, 6), share=0.5, is_named=False),
        None,
    ),
    "8 % of 120 tests are 20 % weaker, and no column tells which": (populations.some_weak_specimens, None),
}
MOST_WITH_A_DRIFT = 3.0

SOUND = {
    **{f"{size} tests": (partial(populations.sound, size=size), size) for size in (10, 18, 30, 70, 150, 500)},
    "Four groups of 15": (partial(populations.four_groups, size=15), 60),
    "70 tests with a scatter of 0.06": (partial(populations.sound, size=70, deviation=0.06), 70),
    "70 tests with a scatter of 0.24": (partial(populations.sound, size=70, deviation=0.24), 70),
}
MOST_ON_AVERAGE, MOST_IN_99, FROM_TESTS = 1.03, 1.15, 30

ONE_MORE = {
    "29 sound tests": partial(populations.sound, size=29),
    "100 sound tests": partial(populations.sound, size=100),
    "29 tests with a drift": partial(populations.drift, size=29),
    "29 tests with a scatter that triples": partial(populations.tripling_scatter, size=29),
    "33 tests on 6 specimens": partial(populations.repeated, repeats=range(3, 9), share=0.8),
    "154 tests from 7 laboratories": partial(populations.laboratories, sizes=range(4, 41, 6), share=0.5),
}
EXPONENTS = np.linspace(0.85, 1.15, 151)
MOST_MOVE, MOST_JUMP, STEPPED_SERIES = 5.0, 1.0, 5

MISSED = {
    "Four groups of 15: mean",
    "70 tests with a scatter of 0.24: mean",
    "70 tests with a scatter of 0.24: 99 of 100",
    "One test added to 33 tests on 6 specimens",
}


def _drawn(population, count):
    random = np.random.default_rng(SEED)
    return [population(random) for _ in range(count)]


def _shortfalls(cases):
    """A series that gives no factor designs no member."""
    results = {}
    for case, (population, _) in cases.items():
        found = [(series, series.conclusion()) for series in _drawn(population, SERIES)]
        annex_d = np.nan_to_num([np.mean(series.chances(own.annex_d)) for series, own in found]) / TARGET
        chances = [series.chances(own.gamma_M_star) for series, own in found]
        for name, over in {"all": np.mean, "weakest": np.max}.items():
            times = np.nan_to_num(list(map(over, chances))) / TARGET
            results |= {f"{case}: {name}": times.mean(), f"{case}: {name}, error": times.std() / SERIES**0.5}
        results[f"{case}: Annex D"] = annex_d.mean()
    return results


def governing_with_faults():
    return _shortfalls(FAULTS)


def governing_with_trends():
    return _shortfalls(TRENDS | UNSEEN)


def governing_cost():
    results = {}
    for case, (population, _) in SOUND.items():
        found = [series.conclusion() for series in _drawn(population, SERIES)]
        ratios = [own.gamma_M_star / own.annex_d for own in found]
        results |= {f"{case}: mean": np.mean(ratios), f"{case}: 99 of 100": np.quantile(ratios, 0.99)}
    return results


def governing_steadiness():
    results, random = {}, np.random.default_rng(SEED + 1)
    for case, population in ONE_MORE.items():
        pairs = [(series, series.with_an_ordinary_test(random)) for series in _drawn(population, STEADY_SERIES)]
        before, after = np.array([[one.conclusion().gamma_M_star for one in pair] for pair in pairs]).T
        results[f"One test added to {case}"] = 100 * np.nanmax(np.abs(after / before - 1))
    factors = [
        [populations.with_an_exponent(series, p).conclusion().gamma_M_star for p in EXPONENTS]
        for series in _drawn(partial(populations.sound, size=30), STEPPED_SERIES)
    ]
    return results | {"step": 100 * np.abs(np.diff(np.log(factors))).max()}


SHORTFALLS = [Stored(governing_with_faults), Stored(governing_with_trends)]
COST, STEADINESS = Stored(governing_cost), Stored(governing_steadiness)
STORED = [*SHORTFALLS, COST, STEADINESS]


def _against(limit, key, label, value):
    return limited(label, value, limit, is_missed=key in MISSED)


def shortfall_topic() -> Topic:
    results = read_all(SHORTFALLS)

    def check(key, limit, label, beside=""):
        return _against(limit, key, f"{label} (± {results[f'{key}, error']:.2f}{beside})", results[key])

    cases = FAULTS | TRENDS | UNSEEN
    return Topic(
        "The governing factor: how often members fall short",
        f"For each row, {SERIES} synthetic series are drawn from a known population, and each goes through "
        "`calibrate.run`. Members are then designed with the conclusion's factor. The figure is their exact chance of "
        "falling below the design resistance, as a multiple of the standard's 0.118 %. It is the mean over the series "
        "and over all tested situations, with its standard error and the multiple that Annex D's factor gives. The "
        "last rows are for the weakest situation alone. ln(r_e/r_t) has a standard deviation of "
        f"{populations.SCATTER}, "
        "or 0.06 where variables or weak tests add theirs; the scatter that triples starts at 0.06. The method was "
        f"developed on other populations, and was not changed after these were drawn. {note_of(SHORTFALLS)}",
        [
            *(
                check(f"{case}: all", limit, case, f"; Annex D: {results[f'{case}: Annex D']:.1f}")
                for case, (_, limit) in cases.items()
            ),
            *(
                check(f"{case}: weakest", MOST_WITH_A_DRIFT if "drift" in case else None, f"Weakest situation. {case}")
                for case in TRENDS
            ),
        ],
    )


def cost_topic() -> Topic:
    results = COST.read()

    def check(key, limit):
        return _against(limit, key, key, results[key])

    return Topic(
        "The governing factor: what it costs on sound tests",
        f"The governing factor over Annex D's, in {SERIES} synthetic series of sound, independent tests: its mean, and "
        f"the value that 99 of 100 stay below. ln(r_e/r_t) has a standard deviation of {populations.SCATTER}, unless "
        f"the row gives another. {COST.note}",
        [
            *(check(f"{case}: mean", MOST_ON_AVERAGE) for case in SOUND),
            *(check(f"{case}: 99 of 100", MOST_IN_99) for case, (_, size) in SOUND.items() if size >= FROM_TESTS),
        ],
    )


def steadiness_topic() -> Topic:
    moves = STEADINESS.read()
    step = moves.pop("step")
    return Topic(
        "The governing factor: how steady it is",
        f"The largest move of the factor, in per cent. One ordinary test is added to each of {STEADY_SERIES} synthetic "
        "series: it is like one of the tests, and its ln(r_e/r_t) lies within one standard deviation of their mean. In "
        f"the last row, an exponent of the rule goes from {EXPONENTS[0]:g} to {EXPONENTS[-1]:g} in steps of "
        f"{EXPONENTS[1] - EXPONENTS[0]:.3f}, on {STEPPED_SERIES} series of 30 tests, so that the trend changes its "
        f"sign. One step changes r_t by up to 0.25 %. {STEADINESS.note}",
        [
            *(_against(MOST_MOVE, case, case, move) for case, move in moves.items()),
            Check("One step of a constant", step, at_most=MOST_JUMP),
        ],
    )


TOPICS = [shortfall_topic, cost_topic, steadiness_topic]

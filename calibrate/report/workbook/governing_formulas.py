"""The governing factor as spreadsheet formulas, each with the value that the engine found.

In a formula, {key} is the cell of a column in the same row, and @key is a whole column or the cell of a line. A test
that is switched off has zeros in its row, so that sums pass it by.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from calibrate.annex_d.resistance import design_values
from calibrate.arrays import Array, Indices
from calibrate.evidence.governing import Workings
from calibrate.evidence.governing.causes import WORDINGS
from calibrate.evidence.governing.clusters import FEWEST_DEGREES, Clusters, student
from calibrate.evidence.governing.model import PRIOR_TESTS
from calibrate.evidence.governing.series import GROUP, R_T
from calibrate.evidence.governing.terms import END_SHARE, NEGLIGIBLE, FittedTerm, Range, Trend
from calibrate.evidence.governing.workings import FEWEST_SPECIMENS, LARGEST_FACTOR
from calibrate.output.text import rounded_up
from calibrate.report.workbook.cells import COUNT, FACTOR, FINE, NONE, PARTIAL_FACTOR, TEXT, Column
from calibrate.report.workbook.tests_sheet import V_R, group_positions
from calibrate.study.result import Findings

_SQUARES = "0.00000"
_TINY = f"{NEGLIGIBLE:.0E}"
_PARTS = {"low": "MAX(-{place_0},0)", "middle": "{use}*(1-ABS({place_0}))", "high": "MAX({place_0},0)"}


@dataclass(frozen=True)
class Step:
    """A line of the sheet of steps. Without a formula, its value is typed."""

    key: str
    meaning: str
    formula: str | None
    value: float
    number: str = FINE


Entry: TypeAlias = str | Step | tuple[str, Column]
"""A heading, a line, or a column with its key."""


@dataclass(frozen=True)
class GoverningFormulas:
    findings: Findings
    workings: Workings

    def __iter__(self) -> Iterator[Entry]:
        yield from self._tests()
        yield from self._terms()
        for at, clusters in enumerate(self.workings.model.clusters):
            yield from self._clusters(f"c{at}", clusters)
        yield from self._scatter()
        yield from self._subsets()
        yield from self._situations()

    @property
    def _size(self) -> int:
        return len(self.workings.model.values)

    def _filled(self, values: Any, rest: Any = 0.0) -> Array:
        """Return values of the tests with a result, and `rest` for the stopped ones."""
        return np.concatenate([values, np.broadcast_to(rest, self._size - len(values))])

    def _either(self, with_result: str, stopped: str) -> list[str]:
        failed = len(self.workings.series)
        return [with_result] * failed + [stopped] * (self._size - failed)

    def _of_tests(self, key: str, header: str, values: Array) -> tuple[str, Column]:
        formula = f"IF({{result}}=1,INDEX(test_{key},{{row}}),0)"
        return key, Column(header, self._filled(values), FINE if key == "V_rt" else "General", formula=formula)

    def _tests(self) -> Iterator[Entry]:
        series, model, unit = self.workings.series, self.workings.model, self.findings.unit.factor
        numbers = group_positions(self.findings)[series.tests] + 1
        of_group = np.zeros(len(series.groups), dtype=int)
        of_group[series.situation_groups] = numbers
        groups, stopped = of_group[series.group_codes], np.arange(self._size) >= len(series)
        rows = [f"MATCH({test + 1},test_number,0)" for test in series.tests] + ["0"] * len(series.stopped_ids)
        in_group = ["N(INDEX(test_in_group,{row}))"] * len(series)
        in_group += [f"IF(COUNTIF(test_in_group,{group})>0,{group},0)" for group in groups[stopped]]
        yield "The tests"
        yield "id", Column("Test", [*series.ids, *series.stopped_ids], TEXT)
        yield "row", Column("Row of Tests", self._filled(series.tests + 1), COUNT, formula=rows)
        yield "group", Column("Group no.", groups, COUNT, formula=in_group)
        yield "use", Column("Used", np.ones(self._size), COUNT, formula="IF({group}>0,1,0)")
        yield "result", Column("Has a result", 1.0 - stopped, COUNT, formula=self._either("{use}", "0"))
        for key, header in {"r_e": "r_e", "r_t": "r_t", "g_mean": "g(X_m)", "g_nominal": "g(X_nom)"}.items():
            yield self._of_tests(key, header, getattr(series.sample, key) / unit)
        yield self._of_tests("V_rt", "V_rt", series.sample.V_rt)
        if stopped.any():
            for key, header, values in (
                ("expected", "Expected y", model.values),
                ("spread", "Its variance", model.hidden),
            ):
                yield key, Column(f"Stopped: {header}", np.where(stopped, values, np.nan), _SQUARES, ("input",))
        y = self._either("IF({use}=1,LN({r_e}/{r_t}),0)", "{use}*{expected}")
        yield "y", Column("y = ln(r_e/r_t)", model.values, FINE, formula=y)
        yield "hidden", Column("Hidden variance", model.hidden, _SQUARES, formula=self._either("0", "{use}*{spread}"))
        yield Step(
            "p",
            "p = Φ(−k_d,∞), the chance of falling short",
            "_xlfn.NORM.S.DIST(-k_dinf,TRUE)",
            series.probability,
            "0.000000",
        )
        yield Step("n", "n, the tests with a result", "SUM(@result)", len(series), COUNT)
        yield Step("N", "N, the same with the stopped tests", "SUM(@use)", self._size, COUNT)
        yield Step("mean", "y_m, the mean of y", "SUM(@y)/@N", float(model.values.mean()))
        yield Step("nu_0", "ν = n − 1, the degrees of freedom", "@n-1", len(series) - 1, FACTOR)
        yield "e_0", Column("e = y − y_m", model.values - model.values.mean(), FINE, formula="{use}*({y}-@mean)")

    def _range(self, at: int, name: str, found: Range) -> Iterator[Entry]:
        series = self.workings.series
        values, shown = (series.trends[name], name) if at else (series.axis, "ln r_t" if name == R_T else name)
        given, x, place = (f"{key}_{at}" for key in ("given", "x", "place"))
        formula: str | list[str] = f"IF(AND({{use}}=1,ISNUMBER({{{given}}})),{{{given}}},{NONE})"
        if not at and name == R_T:  # It follows the sheet Tests, whose unit only shifts the logarithm.
            shift = math.log(self.findings.unit.factor)
            values, found = (
                values - shift,
                Range(found.low - shift, found.middle - shift, found.high - shift, found.places),
            )
            formula = self._either(f"IF({{use}}=1,LN({{r_t}}),{NONE})", str(formula))
        if at or name != R_T or series.stopped_ids:
            yield given, Column(f"{shown} (fixed)", values, "General", ("fixed",))
        yield x, Column(shown, values, "General", formula=formula)
        shares = {"low": END_SHARE, "middle": 0.5, "high": 1 - END_SHARE}
        for end, share in shares.items():
            meaning = f"The {end} point of {shown}: its {100 * share:g} % quantile"
            yield Step(f"{end}_{at}", meaning, f"IFERROR(PERCENTILE(@{x},{share:g}),0)", getattr(found, end), "General")
        low, middle, high = (f"@{end}_{at}" for end in shares)
        span = f"IF({{{x}}}>{middle},{high}-{middle},{middle}-{low})"
        placed = f"IF({span}>{_TINY}*(ABS({low})+ABS({high})),MAX(-1,MIN(1,({{{x}}}-{middle})/{span})),0)"
        yield place, Column("u, from −1 to 1", found.places, FACTOR, formula=f"IF(ISNUMBER({{{x}}}),{placed},0)")

    def _terms(self) -> Iterator[Entry]:
        series, model = self.workings.series, self.workings.model
        errors, ranges, leverages = model.values - model.values.mean(), list(series.ranges), []
        for j, fitted in enumerate(model.terms, start=1):
            term, before, z = fitted.term, f"e_{j - 1}", f"z_{j}"
            yield WORDINGS[term.kind].label.format(subject=term.subject)
            if isinstance(term, Trend):
                at = ranges.index(term.subject)
                if term.kind == "trend":
                    yield from self._range(at, term.subject, series.ranges[term.subject])
                yield from self._line(j, at, term, errors)
                effect, leverage = f"@slope_{j}*{{{z}}}", f"IF(@size_{j}>0,{{{z}}}^2/@length_{j},0)"
            else:
                is_group = j == 1 and len(series.groups) > 1 and term.subject == GROUP
                yield from self._labels(z, term.subject, None if is_group else term.codes)
                size = f"ROUND(SUMPRODUCT(@use/@{z}_count),0)-1"
                yield Step(f"size_{j}", "q, the number of labels less one", size, term.size, COUNT)
                effect, leverage = f"AVERAGEIF(@{z},{{{z}}},@{before})", f"(1/{{{z}_count}}-1/@N)"
            yield f"f_{j}", Column("f, in full", fitted.fitted, FINE, formula=f"IF({{use}}=1,{effect},0)")
            yield from self._weight(j, fitted)
            errors = errors - fitted.weight * fitted.fitted
            yield f"e_{j}", Column("e, less w·f", errors, FINE, formula=f"{{{before}}}-@w_{j}*{{f_{j}}}")
            leverages.append(f"@w_{j}^2*{leverage}")
        last = len(model.terms)
        yield "What the terms leave"
        yield "effect", Column("Σ w·f", model.means - model.values.mean(), FINE, formula=f"{{e_0}}-{{e_{last}}}")
        yield "e", Column("e", model.errors, FINE, formula=f"{{e_{last}}}")
        yield "square", Column("e² and hidden variance", model.squares, _SQUARES, formula="{e}^2+{hidden}")
        yield "leverage", Column("h, the leverage", model.leverage, FINE, formula=f"{{use}}*({'+'.join(leverages)})")
        yield Step("nu", "ν, the degrees of freedom", f"@nu_{last}", model.own_degrees, FACTOR)
        yield Step("S", "S, the sum of squares", "SUM(@square)", float(model.squares.sum()), _SQUARES)
        yield Step("s2", "s² = S·(n/N)/ν", "@S*@n/@N/@nu", model.variance, _SQUARES)
        own_t = student(model.own_degrees, series.probability)  # T.INV would cut ν to a whole number
        yield Step("own_t", "Student's t for p and ν", "SQRT(@nu*(1/_xlfn.BETA.INV(2*@p,@nu/2,0.5)-1))", own_t, FACTOR)

    def _line(self, j: int, at: int, term: Trend, errors: Array) -> Iterator[Entry]:
        place, z = f"place_{at}", f"z_{j}"
        if term.kind == "trend":
            yield z, Column("z = u − mean u", term.x, FACTOR, formula=f"{{use}}*({{{place}}}-SUM(@{place})/@N)")
        else:
            distances, kink, line = np.abs(self.workings.series.ranges[term.subject].places), f"kink_{j}", f"z_{j - 1}"
            straight = self.workings.model.terms[j - 2].term
            assert isinstance(straight, Trend)
            yield Step(f"far_{j}", "The mean of |u|", f"SUMPRODUCT(ABS(@{place}))/@N", float(distances.mean()))
            distances = distances - distances.mean()
            yield kink, Column("|u| − its mean", distances, FACTOR, formula=f"{{use}}*(ABS({{{place}}})-@far_{j})")
            tilt = f"IF(@size_{j - 1}>0,SUMPRODUCT(@{line},@{kink})/@length_{j - 1},0)"
            yield Step(f"tilt_{j}", "The slope of |u| along u", tilt, straight.slope(distances))
            yield z, Column("z, less that slope", term.x, FACTOR, formula=f"{{{kink}}}-@tilt_{j}*{{{line}}}")
        yield Step(f"length_{j}", "Σ z²", f"SUMSQ(@{z})", float(term.x @ term.x))
        yield Step(f"size_{j}", "q: 1 if z varies", f"IF(@length_{j}>{_TINY},1,0)", term.size, COUNT)
        slope = f"IF(@size_{j}>0,SUMPRODUCT(@{z},@e_{j - 1})/@length_{j},0)"
        yield Step(f"slope_{j}", "The slope, Σ z·e / Σ z². It gives f = slope·z", slope, term.slope(errors))

    def _labels(self, key: str, subject: str, codes: Indices | None) -> Iterator[Entry]:
        """Without codes, the labels are the groups of the sheet Tests."""
        if codes is None:
            codes = self.workings.series.group_codes
            numbers = group_positions(self.findings)[self.workings.series.tests] + 1
            of_code = numbers[np.unique(codes, return_index=True)[1]]
            yield key, Column("Label no.", of_code[codes], COUNT, formula="{group}")
        else:
            yield f"{key}_given", Column(f"No. of {subject} (fixed)", codes + 1, COUNT, ("fixed",))
            yield key, Column("Label no.", codes + 1, COUNT, formula=f"{{use}}*{{{key}_given}}")
        formula = f"IF({{use}}=1,COUNTIF(@{key},{{{key}}}),1)"
        yield f"{key}_count", Column("Tests with it", np.bincount(codes)[codes], COUNT, formula=formula)

    def _weight(self, j: int, fitted: FittedTerm) -> Iterator[Entry]:
        q, E, U, nu, w = f"@size_{j}", f"@E_{j}", f"@U_{j}", f"@nu_{j - 1}", f"@w_{j}"
        yield Step(f"E_{j}", "E = Σ f², what the term explains", f"SUMSQ(@f_{j})", fitted.explained, _SQUARES)
        rest = f"MAX(SUMSQ(@e_{j - 1})+SUM(@hidden)-{E},0)"
        yield Step(f"U_{j}", "U = Σ e² − E, what it leaves", rest, fitted.unexplained, _SQUARES)
        chance = f"{q}*{U}/({nu}-{q}-2)"
        weight = f"IF(AND({q}>0,{nu}-{q}>2),IF({E}>{chance}+{_TINY}^2,(1-{chance}/{E})^2,0),0)"
        yield Step(
            f"w_{j}", "w = (1 − q·U/((ν − q − 2)·E))², or 0 if the bracket is negative", weight, fitted.weight, FACTOR
        )
        left = fitted.degrees_left + fitted.term.size - fitted.degrees_taken
        yield Step(f"nu_{j}", "ν, less q·w·(2 − w)", f"{nu}-{q}*{w}*(2-{w})", left, FACTOR)

    def _clusters(self, c: str, found: Clusters) -> Iterator[Entry]:
        model, codes = self.workings.model, self.workings.series.clusters[found.level]
        yield WORDINGS[found.level].label
        yield from self._labels(c, found.level, codes)
        for key, values in (("e", model.errors), ("effect", model.means - model.values.mean())):
            means, formula = np.bincount(codes, values) / np.bincount(codes), f"AVERAGEIF(@{c},{{{c}}},@{key})"
            header = "Their mean e" if key == "e" else "Their mean Σ w·f"
            yield f"{c}_{key}", Column(header, means[codes], FINE, formula=f"IF({{use}}=1,{formula},0)")
        k, m, n_0, nu_B, B, W, rho = (f"@{c}_{key}" for key in ("k", "m", "n0", "nu", "B", "W", "rho"))
        taken, between, within = "(@nu_0-@nu)", f"{B}/{n_0}", f"{W}*(1-1/{n_0})"
        t_B, t_W = (f"_xlfn.T.INV(1-@p,MAX({degrees},{FEWEST_DEGREES}))" for degrees in (f"{k}-1", f"@N-{k}"))

        def line(key: str, meaning: str, formula: str, value: float, number: str = FACTOR, otherwise: int = 0) -> Step:
            return Step(f"{c}_{key}", meaning, f"IF(AND({k}>1,{k}<@N),{formula},{otherwise})", value, number)

        yield Step(f"{c}_k", f"k, the {found.level}", f"ROUND(SUMPRODUCT(@use/@{c}_count),0)", found.count, COUNT)
        yield line("m", "m = Σ n_c²/N", f"SUMPRODUCT(@use,@{c}_count)/@N", found.mean_size)
        yield line("n0", "n_0 = (N − m)/(k − 1)", f"(@N-{m})/({k}-1)", found.typical_size)
        degrees = f"MAX({k}-1-IF({taken}>0,{taken}*SUMSQ(@{c}_effect)/SUMSQ(@effect),0),1)"
        yield line("nu", "ν_B = k − 1, less what the terms take between them", degrees, found.between_degrees)
        yield line("B", "B, the mean square between them", f"SUMSQ(@{c}_e)/{nu_B}", found.between, _SQUARES)
        inside = f"MAX(@S-SUMSQ(@{c}_e),0)/MAX(@N-1-{taken}-{nu_B},1)"
        yield line("W", "W, the mean square within them", inside, found.within, _SQUARES)
        correlation = f"MAX(({B}-{W})/({B}+({n_0}-1)*{W}),0)"
        yield line("rho", "ρ = (B − W)/(B + (n_0 − 1)·W), not below 0", correlation, found.correlation)
        widening = f"MAX(({between}+{within})*(@N-1-{taken})/@S,1)"
        yield line("c", "c: B/n_0 + W·(1 − 1/n_0), over the tests' own variance", widening, found.widening)
        weighted = f"({t_B}*{between}+{t_W}*{within})/({between}+{within})"
        yield line("t", "t: Student's for k − 1 and for N − k, weighted by those two parts", weighted, found.t)
        yield line("D", "D = 1 + (m − 1)·ρ", f"1+({m}-1)*{rho}", found.design_effect)
        yield line("Ds", "D_s = 1 + (m − 1)·ρ²", f"1+({m}-1)*{rho}^2", found.design_effect_on_scatter)

    def _scatter(self) -> Iterator[Entry]:
        model, shares = self.workings.model, self.workings.series.ratios.shares
        assert shares is not None

        def largest(own: str, key: str) -> str:
            return f"MAX({','.join([own, *(f'@c{at}_{key}' for at in range(len(model.clusters)))])})"

        def drawn(sums: str, counts: str) -> str:
            return f"({PRIOR_TESTS}+@worth*{sums})/({PRIOR_TESTS}+@worth*{counts})"

        yield "The scatter of each situation"
        yield Step("t", "t, the largest", largest("@own_t", "t"), model.t, FACTOR)
        yield Step("c", "c, the largest, and at least 1", largest("1", "c"), model.widening, FACTOR)
        yield Step("D", "D, the largest, and at least 1", largest("1", "D"), model.design_effect, FACTOR)
        yield Step(
            "worth", "a = ν/(N·D_s), what a test counts for", f"@nu/@N/{largest('1', 'Ds')}", model.worth, FACTOR
        )
        relative = model.squares / model.squares.mean()
        yield "relative", Column("v = square over S/N", relative, FACTOR, formula="{square}*@N/@S")
        of_group = drawn("SUMIF(@group,{group},@relative)", "COUNTIF(@group,{group})")
        yield "by_group", Column("R of the group", model.by_group, FACTOR, formula=f"IF({{use}}=1,{of_group},1)")
        for (part, formula), values, ratio in zip(_PARTS.items(), shares, model.by_part, strict=True):
            yield f"in_{part}", Column(f"Share in the {part} part", values, FACTOR, formula=formula)
            meaning = f"R of the {part} part = ({PRIOR_TESTS} + a·Σ share·v/R_group)/({PRIOR_TESTS} + a·Σ share)"
            own = drawn(f"SUMPRODUCT(@in_{part}*@relative/@by_group)", f"SUM(@in_{part})")
            yield Step(f"R_{part}", meaning, own, float(ratio), FACTOR)
        along = "+".join(f"{{in_{part}}}*@R_{part}" for part in _PARTS)
        yield "along", Column("R along the axis", model.along_axis, FACTOR, formula=along)
        predicted = "SQRT(@c*@s2*{by_group}*{along}*(1+@D*(1/@n+{leverage})))"
        yield "Q_delta", Column("Q_δ of a new member", np.sqrt(model.predicted_variances), FINE, formula=predicted)

    def _subsets(self) -> Iterator[Entry]:
        series, subsets, fractiles = self.workings.series, self.workings.subsets, self.findings.rules.fractiles
        parts, codes, unit = subsets.parts, subsets.parts.codes, self.findings.unit.factor
        r_e, r_t = series.sample.r_e / unit, series.sample.r_t / unit

        def column(header: str, values: Any, formula: str, number: str = FINE) -> Column:
            return Column(header, self._filled(values, np.nan), number, formula=f"IF({{result}}=1,{formula},{NONE})")

        def total(key: str) -> str:
            return f"SUMIF(@subset,{{subset}},@{key})"

        yield "Annex D by subsets"
        numbers, code = group_positions(self.findings)[series.tests] + 1, "{group}"
        if series.bands is not None:
            yield "band", Column("Band no. (fixed)", self._filled(series.bands + 1, np.nan), COUNT, ("fixed",))
            numbers, code = (
                (numbers - 1) * len(series.band_names) + series.bands + 1,
                f"({{group}}-1)*{len(series.band_names)}+{{band}}",
            )
        yield "subset", column("Subset no.", numbers, code, COUNT)
        yield "in_subset", column("Tests in it", parts.n[codes], "COUNTIF(@subset,{subset})", COUNT)
        if series.rules.b_estimator == "mean-ratio":
            yield "ratio", column("r_e/r_t", r_e / r_t, "{r_e}/{r_t}")
            b = f"{total('ratio')}/{{in_subset}}"
        else:
            yield "product", column("r_e·r_t", r_e * r_t, "{r_e}*{r_t}", "General")
            yield "r_t_squared", column("r_t²", r_t**2, "{r_t}^2", "General")
            b = f"{total('product')}/{total('r_t_squared')}"
        yield "b", column("b", parts.b[codes], b)
        y = series.log_ratios[: len(series)]
        apart = (y - (np.bincount(codes, y) / parts.n)[codes]) ** 2
        yield "apart", column("(Δ − Δ_m)²", apart, f"({{y}}-{total('y')}/{{in_subset}})^2", _SQUARES)
        V_delta = f"SQRT(EXP({total('apart')}/MAX({{in_subset}}-1,1))-1)"
        yield "V_delta", column("V_δ", parts.V_delta[codes], V_delta)
        sizes = series.sizes[series.situation_groups]
        design = design_values(
            series.sample, b=parts.b[codes], V_delta=parts.V_delta[codes], n=sizes, fractiles=fractiles
        )
        yield "Q_rt", column("Q_rt", design.Q_rt, "SQRT(LN({V_rt}^2+1))")
        yield "Q_sub", column("Q", design.Q, f"SQRT(LN({V_R[fractiles.V_r_formula]}^2+1))")
        of_group = np.array([group.gamma_M_star for group in series.groups.values()])[series.situation_groups]
        yield "of_group", column("γ_M* of the group", of_group, "INDEX(group_gamma_M_star,{group})", PARTIAL_FACTOR)
        margin = "IF({Q_sub}>0,(k_dinf*{Q_rt}^2+INDEX(group_k_dn,{group})*LN({V_delta}^2+1))/{Q_sub},0)"
        if fractiles.design_level.follows_table:
            margin = f'IF(INDEX(group_large,{{group}})="yes",k_dinf*{{Q_sub}},{margin})'
        own = f"IF(ISNUMBER({{of_group}}),{{g_nominal}}/({{b}}*{{g_mean}})*EXP({margin}+{{Q_sub}}^2/2),@whole)"
        factors = np.where(np.isnan(of_group), series.annex_d.gamma_M_star, design.gamma_M_star)
        yield "of_test", column("γ_M* of the test", factors, own, PARTIAL_FACTOR)
        yield (
            "of_subset",
            column("γ_M* of the subset", subsets.factors[codes], f"{total('of_test')}/{{in_subset}}", PARTIAL_FACTOR),
        )
        whole = "all_gamma_M_star" if self.findings.overall else f"IF(COUNT(@of_group)>0,MAX(@of_group),{NONE})"
        yield Step("whole", "Annex D's γ_M* for the whole series", whole, series.annex_d.gamma_M_star, PARTIAL_FACTOR)
        worst = self.workings.factor("subsets")
        yield Step("worst", "Annex D's γ_M* for the worst subset", "MAX(@of_subset)", worst, PARTIAL_FACTOR)

    def _situations(self) -> Iterator[Entry]:
        workings, series = self.workings, self.workings.series
        yield "The factor that each situation needs"
        squared, weighted, mean = "{Q_delta}^2+{Q_rt}^2", "@t*{Q_delta}^2+k_dinf*{Q_rt}^2", "@mean+{effect}"
        if series.simulation:
            yield from self._simulation()
            squared, weighted, mean = f"{squared}+@Q_FE^2", f"{weighted}+@t_FE*@Q_FE^2", f"{mean}+@y_FE"
        need = f"{{g_nominal}}/{{g_mean}}*EXP(({weighted})/SQRT({squared})+{{Q_rt}}^2/2-({mean}))*{{real_g}}"
        real_g = self._filled(workings.real_g[series.situation_groups], np.nan)
        yield "real_g", Column("Sampled g(X)", real_g, FINE, ("input",))
        yield (
            "need",
            Column(
                "Needs", self._filled(workings.needs, np.nan), PARTIAL_FACTOR, formula=f"IF({{result}}=1,{need},{NONE})"
            ),
        )
        yield Step("average", "The mean over the tests", "AVERAGE(@need)", float(workings.needs.mean()), PARTIAL_FACTOR)
        yield Step("weakest", "The weakest situation", "MAX(@need)", float(workings.needs.max()), PARTIAL_FACTOR)
        floor = float(workings.floors.max())
        yield Step("floor", "The lower of Annex D's two factors", "MIN(@whole,@worst)", floor, PARTIAL_FACTOR)
        conditions = [
            "faults=0",
            "ISNUMBER(@whole)",
            "COUNT(@need,@of_subset)=2*@n",
            f"@t*MAX(@Q_delta)<LN({LARGEST_FACTOR:g})",
        ]
        for at, clusters in enumerate(workings.model.clusters):
            conditions += [f"@c{at}_k>=MIN({FEWEST_SPECIMENS},@N)"] if clusters.level == "specimens" else []
        factor = f"IFERROR(IF(AND({','.join(conditions)}),MAX(@weakest,@floor),{NONE}),{NONE})"
        step = Step("factor", "The higher of the last two", factor, workings.factor("governing"), PARTIAL_FACTOR)
        yield step
        rounding = f"IF(ISNUMBER(@factor),ROUNDUP(@factor,3),{NONE})"
        yield replace(step, key="rounded", meaning="Governing factor", formula=rounding, value=rounded_up(step.value))

    def _simulation(self) -> Iterator[Entry]:
        error, situations = self.workings.series.simulation, self.workings.situations
        assert error
        yield Step("mean_FE", "The mean of a real result over its simulated one (fixed)", None, error.mean)
        yield Step("V_FE", "Its CoV (fixed)", None, error.cov)
        yield Step("y_FE", "y_FE = ln(mean) − ln(CoV² + 1)/2", "LN(@mean_FE)-LN(@V_FE^2+1)/2", situations.mean_FE)
        widening, t = (
            (f"*(1+1/{error.pairs})", f"_xlfn.T.INV(1-@p,{error.pairs - 1})") if error.pairs else ("", "k_dinf")
        )
        yield Step("Q_FE", "Q_FE, for the next simulation", f"SQRT(LN(@V_FE^2+1){widening})", situations.Q_FE)
        yield Step("t_FE", "t_FE, for the number of pairs", t, situations.t_FE, FACTOR)

"""Sit each version of the exam from the words on its paper, and mark the results with the words of its key."""

import itertools
import re
from collections import Counter
from math import exp, log, sqrt

import numpy as np
import pytest
from ode_reference import solve

import astrolib as al
from astrobook.kit.exam import versions
from astrobook.kit.exam.rounding import Answer, Step, Unsuitable
from astrobook.kit.exam.wording import read_question
from astrobook.sources import BuildError

SEEDS = [f"phrase {number}" for number in range(25)]
NUMBER = r"\d+(?:\.\d+)?"


def questions_of(seed):
    """For each question's name, its four versions."""
    drawn = versions.draw_versions(seed).values()
    return {name: [read_question(name, version[name]) for version in drawn] for name in SOLVERS}


@pytest.fixture(scope="module")
def exams():
    return [questions_of(seed) for seed in SEEDS]


def paper(question):
    return " ".join(" ".join([question.introduction, *(part.task for part in question.parts)]).split())


def key(question):
    return " ".join(" ".join(part.key for part in question.parts).split())


def read(text, *phrases):
    """The numbers that stand in the place of each # in these phrases."""
    patterns = [re.escape(phrase).replace(r"\#", f"({NUMBER})") for phrase in phrases]
    return [float(number) for pattern in patterns for number in re.search(pattern, text).groups()]


def accepted(question):
    return [(float(low), float(high)) for low, high in re.findall(f"Accept ({NUMBER}) to ({NUMBER})", key(question))]


def verdicts(question):
    return [words for words in re.findall(r"\*\*(.+?)\*\*", key(question)) if not re.match(r"\d+ point", words)]


def is_above(value, boundary, margin):
    assert abs(value / boundary - 1) > margin, "This verdict is too close to call."
    return value > boundary


# Each solver returns its answers, and some words of each verdict. It rounds with ``keep`` wherever a student might.


def solve_two_currents(text, keep):
    U0, Omega_f, milliseconds = read(text, "U_0 = #", r"\Omega_f$ = #", "# ms apart")
    first, second, drug_first, drug_second = read(text, "are # pA and # pA", "gives # pA and # pA")
    T = milliseconds / 1000
    u = keep(U0 + (1 - U0) * U0 * keep(exp(-Omega_f * T)))
    x = keep(U0 * keep(second / first) / u)
    Omega_d = -log(keep((1 - x) / U0)) / T
    change = abs(drug_second / drug_first - second / first)
    assert change < 0.01 or change > 0.09
    return [u, x, Omega_d], ["changed $U_0$" if change > 0.05 else "changed the postsynaptic cell"]


def solve_long_train(text, keep):
    U0, Omega_d, Omega_f, U = read(text, "U_0 = #", r"\Omega_d$ = #", r"\Omega_f$ = #", "settles at #")
    f_in = keep((U0 * Omega_f - U * Omega_f) / keep(U * U0 - U0))
    RR = U * keep(Omega_d / (Omega_d + U * f_in))
    U_thr = Omega_d / (Omega_d + Omega_f)
    kind = "depressing" if is_above(U0, U_thr, 0.1) else "facilitating"
    action, symbol = re.search(r"A drug (\w+) \$(.+?)\$", text).groups()
    return [f_in, RR, U_thr], [kind, action if symbol == r"\Omega_d" else "hardly changes"]


def solve_two_releases(text, keep):
    beta, U_A, Omega_c, O_G = read(text, r"\beta$ = #", "U_A = #", r"\Omega_c$ = #", "O_G$ = #")
    lifetime, delay = read(text, r"1/\Omega_G$ = #", "again # s later")
    own, other, Gamma = read(text, "terminal has $U_0^* = #", "it has $U_0^* = #", r"\Gamma = #")
    control, current = read(text, "EPSC of # pA", "gives # pA")
    idle = keep(exp(-keep(O_G * beta * U_A / Omega_c)))
    before = keep((1 - idle) * keep(exp(-keep(delay / lifetime))))
    alpha = (keep(own * current / control) - keep((1 - Gamma) * own)) / Gamma
    verdict = "strengthen" if is_above(alpha, other, 0.1) else "weaken"
    return [1 - idle, before, 1 - (1 - before) * idle, alpha], [verdict]


def solve_switch(text, keep):
    own, Omega_d, Omega_f, milliseconds = read(text, "U_0^* = #", r"\Omega_d$ = #", r"\Omega_f$ = #", "# ms apart")
    control, U0, f_in, held = read(text, "ratio is #", "release, $U_0 = #", "at # Hz", "hold $U_0$ at #")
    T = milliseconds / 1000
    ratio = (1 + (1 - U0) * keep(exp(-Omega_f * T))) * (1 - U0 * keep(exp(-Omega_d * T)))
    pair = "has switched" if is_above(ratio, 1, 0.09) != is_above(control, 1, 0.09) else "has not switched"
    U_thr = Omega_d / (Omega_d + Omega_f)
    (low,) = [value for value in (own, held) if not is_above(value, U_thr, 0.1)]
    f_lim = keep(sqrt(Omega_d * Omega_f * keep((1 - low) / low))) - Omega_f
    train = "predict no switch" if is_above(f_in, f_lim, 0.5) else "predict a switch"
    assert ("release-decreasing" in text) == (U0 < own) == (held < own)
    return [ratio, f_lim], [pair, train, "rise" if U0 < own else "fall"]


def solve_two_drugs(text, keep):
    own, U_thr, alpha, q = read(text, "U_0^* = #", r"U_\mathrm{thr} = #", r"\alpha = #", "q = #")
    lifetime, C_thr, factor = read(text, r"1/\Omega_G$ = #", r"C_\mathrm{thr} = #", "# times as tall")
    heights = np.array(read(text, "peak | # | # | # |"))
    peaks = np.array(read(text, "hour | # | # | # |"))
    Gamma = keep((U_thr - own) / (alpha - own))
    needed = 3600 * keep(keep(1 / lifetime) * Gamma / (q * (1 - Gamma)))
    assert not is_above(peaks[heights > C_thr].sum(), needed, 0.15)
    P = is_above(peaks[factor * heights > C_thr].sum(), needed, 0.15)
    Q = is_above(2 * peaks[heights > C_thr].sum(), needed, 0.15)
    return [Gamma, needed], [["neither", "only Q", "only P", "both"][2 * P + Q]]


SOLVERS = {
    "two_currents": solve_two_currents,
    "long_train": solve_long_train,
    "two_releases": solve_two_releases,
    "switch": solve_switch,
    "two_drugs": solve_two_drugs,
}


def all_versions(exams, name):
    return [question for exam in exams for question in exam[name]]


@pytest.mark.parametrize("keep", [float, lambda value: float(f"{value:.3g}")], ids=["unrounded", "three figures"])
@pytest.mark.parametrize("name", SOLVERS)
def test_a_student_who_works_from_the_paper_gets_full_marks(exams, name, keep):
    for question in all_versions(exams, name):
        answers, conclusions = SOLVERS[name](paper(question), keep)
        for answer, (lowest, highest) in zip(answers, accepted(question), strict=True):
            assert lowest <= answer <= highest, paper(question)
            assert highest < 1.12 * lowest
        for conclusion, verdict in zip(conclusions, verdicts(question), strict=True):
            assert conclusion in verdict, paper(question)


def calculate(tex):
    """What a calculator gives for an expression in TeX, or None if the expression has symbols."""
    code = tex.replace("{", "(").replace("}", ")")
    for written, typed in {r"\times": "*", "e^": "exp", r"\ln": "log", r"\sqrt": "sqrt"}.items():
        code = code.replace(written, typed)
    if re.fullmatch(r"(exp|log|sqrt|[-+*/(). \d])+", code):
        return eval(code, {"exp": exp, "log": log, "sqrt": sqrt})
    return None


@pytest.mark.parametrize(("name", "count"), list(zip(SOLVERS, [7, 4, 6, 5, 5], strict=True)))
def test_every_line_of_the_key_is_right_to_its_last_figure(exams, name, count):
    for question in all_versions(exams, name):
        formulas = re.findall(r"\$(.+?)\$", key(question))
        sides = [pair for formula in formulas for pair in itertools.pairwise(formula.split(" = "))]
        sums = [(calculate(left), right) for left, right in sides if calculate(left) is not None]
        assert len(sums) == count
        for value, shown in sums:
            assert f"{value:.{len(shown.partition('.')[2])}f}" == shown, key(question)


@pytest.mark.parametrize("name", SOLVERS)
def test_the_versions_have_the_same_points_and_other_answers(exams, name):
    for exam in exams:
        assert len({tuple(part.points for part in question.parts) for question in exam[name]}) == 1
        assert exam[name][0].points == 8
        for ranges in zip(*map(accepted, exam[name]), strict=True):
            assert all(below[1] < above[0] for below, above in itertools.pairwise(sorted(ranges)))
        for same_verdict in zip(*map(verdicts, exam[name]), strict=True):
            assert max(Counter(same_verdict).values()) <= 2


@pytest.mark.parametrize("name", SOLVERS)
def test_a_versions_letter_does_not_give_away_its_verdicts(exams, name):
    for same_verdict in zip(*(verdicts(exam[name][0]) for exam in exams), strict=True):
        assert len(set(same_verdict)) > 1


def middles(question):
    return [(lowest + highest) / 2 for lowest, highest in accepted(question)]


def test_an_ode_solver_gives_the_currents_from_the_keys_refilling_rate(exams):
    for question in all_versions(exams[:5], "two_currents"):
        text = paper(question)
        U0, Omega_f, milliseconds = read(text, "U_0 = #", r"\Omega_f$ = #", "# ms apart")
        first, second = read(text, "are # pA and # pA")
        RR, _ = solve(al.Synapse(U0, middles(question)[2], Omega_f), [0, milliseconds / 1000])
        assert first * RR[1] / RR[0] == pytest.approx(second, abs=0.3)


def test_an_ode_solver_gives_the_keys_active_receptors(exams):
    for question in all_versions(exams[:2], "two_releases"):
        text = paper(question)
        U_A, Omega_c, O_G = read(text, "U_A = #", r"\Omega_c$ = #", "O_G$ = #")
        lifetime, delay = read(text, r"1/\Omega_G$ = #", "again # s later")
        astrocyte = al.Astrocyte(alpha=0, U_A=U_A, Omega_c=Omega_c, O_G=O_G, Omega_G=1 / lifetime)
        _, Gamma = solve(al.DEPRESSING, [0.2, delay - 0.01, delay + 0.2], astrocyte, [0, delay], method="LSODA")
        assert Gamma == pytest.approx(middles(question)[:3], rel=0.01)


def test_simulated_pairs_and_close_pairs_bear_out_the_verdicts_on_a_switch(exams):
    for question in all_versions(exams, "switch"):
        text = paper(question)
        own, Omega_d, Omega_f, milliseconds = read(text, "U_0^* = #", r"\Omega_d$ = #", r"\Omega_f$ = #", "# ms apart")
        control, f_in, held = read(text, "ratio is #", "at # Hz", "hold $U_0$ at #")
        RR, _ = solve(al.Synapse(own, Omega_d, Omega_f), [0, milliseconds / 1000])
        assert RR[1] / RR[0] == pytest.approx(control, abs=0.005)

        spikes = al.poisson_train(f_in, 20_000 / f_in, rng=0)
        close = np.diff(spikes) < 0.1
        responses = [al.simulate(al.Synapse(U0, Omega_d, Omega_f), spikes).RR for U0 in (own, held)]
        before, after = [RR[1:][close].mean() > RR[:-1][close].mean() for RR in responses]
        assert (before != after) == ("predict a switch" in key(question)), text


def test_random_releases_at_the_keys_rate_bring_the_mean_to_the_threshold(exams):
    rng = np.random.default_rng(0)
    for question in all_versions(exams[:5], "two_drugs"):
        own, U_thr, alpha, q = read(paper(question), "U_0^* = #", r"U_\mathrm{thr} = #", r"\alpha = #", "q = #")
        (lifetime,) = read(paper(question), r"1/\Omega_G$ = #")
        gaps = rng.exponential(3600 / middles(question)[1], 20_000)
        Gamma, area = 0, 0
        for gap in gaps:
            peak = Gamma + q * (1 - Gamma)
            Gamma = peak * exp(-gap / lifetime)
            area += (peak - Gamma) * lifetime
        assert own + (alpha - own) * area / gaps.sum() == pytest.approx(U_thr, abs=0.005)


def test_a_step_that_a_calculator_could_dispute_is_refused():
    assert Step(0.31249, exact=0.3118) == 0.312
    with pytest.raises(Unsuitable):
        Step(0.3125)
    with pytest.raises(Unsuitable):
        Step(0.3124, exact=0.3126)


def test_a_question_whose_versions_cannot_differ_is_an_error(monkeypatch):
    def always_the_same(rng):
        return {"answer": Answer(0.25)}

    monkeypatch.setattr(versions, "QUESTIONS", {always_the_same: {}})
    monkeypatch.setattr(versions, "_MOST_DRAWS", 10)
    with pytest.raises(BuildError, match="always_the_same found no suitable numbers"):
        versions.draw_versions("any")

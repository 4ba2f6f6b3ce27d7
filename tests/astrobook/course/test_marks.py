"""The assignments' checks give the right marks and hints. The notebooks run in this process, which is quick."""

import ast
from functools import cache

import matplotlib.pyplot as plt
import pytest
from otter.test_files import ExceptionTestFile

import astrolib as al
from astrobook.course.authoring import source
from astrobook.course.public import PublicChecks
from astrobook.sources import ROOT

SOURCES = ROOT / "book" / "assignments"
NAMES = [path.stem for path in sorted(SOURCES.glob("*.md"))]
SYNAPSE, LIMIT, ALPHA, RECOVERY, RHYTHM, DESIGN = NAMES[:6]


@cache
def assignment(name, seed=""):
    return source.read(name, (SOURCES / f"{name}.md").read_text(encoding="utf-8"), seed)


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code" and "grader" not in cell.source]


def execute(cells, variables):
    plt.switch_backend("agg")
    for cell in cells:
        exec(cell, variables)
        plt.close("all")
    return variables


@cache
def solved(name, seed=""):
    return execute(code_of(assignment(name, seed).notebook(solved=True)), {})


def mark(question, variables):
    """The points lost, and the public check's hint if it has one."""
    checks = ExceptionTestFile.from_string(question.test_file(with_hidden=True))
    checks.test_cases = [case for case in checks.test_cases if case.hidden]
    checks.run(variables)
    assert checks.possible == question.points
    public = PublicChecks("", {question.name: question.public_check()}).check(question.name, variables)
    return question.points - checks.score, "" if public.passed_all else repr(public)


def mark_all(assignment, variables):
    return {question.name: mark(question, variables) for question in assignment.questions if question.hidden}


def mark_changed(name, question, old, new):
    """Mark one question after changing the solutions: replace ``old`` in its cell, or with no ``old`` add a cell."""
    cells = (
        [cell.replace(old, new) for cell in code_of(assignment(name).notebook(True)) if old in cell] if old else [new]
    )
    assert len(cells) == 1
    return mark(assignment(name).questions[question - 1], execute(cells, dict(solved(name))))


@pytest.mark.parametrize("seed", ["", "another course, with ünïcode"])
@pytest.mark.parametrize("name", NAMES)
def test_the_solutions_get_full_marks_and_no_hint(name, seed):
    assert set(mark_all(assignment(name, seed), solved(name, seed)).values()) == {(0, "")}
    assert sum(question.points for question in assignment(name, seed).questions) == 20


@pytest.mark.parametrize("name", NAMES)
def test_the_blank_notebook_runs_and_gets_hints_but_no_marks(name):
    blank = assignment(name)
    marks = mark_all(blank, execute(code_of(blank.notebook()), {}))
    assert {q: lost for q, (lost, _) in marks.items()} == {q.name: q.points for q in blank.questions if q.hidden}
    assert all(hint.startswith(f"{q}: Hint: ") for q, (_, hint) in marks.items())


def parameters(code, functions):
    chosen = [node for node in ast.parse(code).body if getattr(node, "name", "") in functions]
    return {argument.arg for function in chosen for argument in function.args.args}


@pytest.mark.parametrize("name", NAMES)
def test_the_public_check_tries_every_variable_that_the_marks_depend_on(name):
    for question in assignment(name).questions:
        assert parameters(question.hidden, question.hidden_points()) <= parameters(question.public, ["hints"])


@pytest.mark.parametrize(
    ("name", "answer", "question"),
    [
        (SYNAPSE, "level_train", 4),
        (LIMIT, "two_faced", 5),
        (ALPHA, "alpha_hat", 3),
        (RECOVERY, "first_affected", 2),
        (RHYTHM, "heights", 4),
    ],
)
def test_an_answer_copied_from_the_books_numbers_fails_under_a_seed(name, answer, question):
    seed = "another course, with ünïcode"
    copied = solved(name, seed) | {answer: solved(name)[answer]}
    assert mark(assignment(name, seed).questions[question - 1], copied)[0] > 0


BORROWED_FIT = """
from astrolib import fit_astrocyte as solve
def estimate(first, second):
    cell = al.paired_train(interval, 0.1, 500), np.column_stack([first, second]).ravel()
    found = solve(cell, [flash], al.Synapse(0.5, Omega_d, Omega_f))
    return found.synapse.U0, found.astrocyte.alpha
alpha_hat = estimate(first_pA, second_pA)[1]
"""
DISGUISED = """
from astrolib import simulate as step
def two_step(spikes, U0, Omega_r, Omega_d, Omega_f):
    return (lambda: step(al.Synapse(U0, Omega_d, Omega_f), spikes).RR)()
"""
BORROWED = """
def receptors(t, releases, q, Omega_G):
    O_G = -np.log(1 - q) * 1e7 / 78
    return al.receptor_activation(al.Astrocyte(0, Omega_A=1e7, Omega_c=1e7, O_G=O_G, Omega_G=Omega_G), releases, t)
"""
PAIRS_ONLY = """
protocol = al.paired_train(0.01, 0.2, 60)
has_facilitation = lambda amplitudes: amplitudes[1::2].mean() > amplitudes[::2].mean()
"""
WASTEFUL = """
heights = 1.0 * ((cue_on - 50 < peak_times) & (peak_times < cue_off))
heights[cue_on // 10 % 2 :: 2] = 0
heights[cue_on // 10 + 5 :] = 0
heights[cue_on // 10 + 6 : cue_off // 10 : 3] = 1
"""
DRAWN = "alphas = rng.normal(alpha_hat, alpha_error, 300)"
INTEGERS = "np.asarray(t)\n    Gamma, peak, last = np.zeros_like(t)"
# Assignment 1's two_step, with another way to get the state (u, y, z) across a gap.
ACROSS = """
import scipy.integrate, scipy.linalg
def rk4(flow, state, gap, steps):
    h = gap / steps * flow
    for _ in range(steps):
        state = state + h @ (state + h @ (state + h @ (state + h @ state / 4) / 3) / 2)
    return state
def two_step(spikes, U0, r, d, f):
    flow, state, released = np.array([[-f, 0, 0], [0, -r, 0], [0, r, -d]]), np.zeros(3), []
    for gap in np.diff(spikes, prepend=spikes[:1]):
        u, y, z = {} if gap else state
        u += U0 * (1 - u)
        released.append(u * (1 - y - z))
        state = np.array([u, y + released[-1], z])
    return released
""".format
ODEINT = "scipy.integrate.odeint(lambda s, t: flow @ s, state, [0, gap], rtol=1e-12, mxstep=5000)[-1]"
SOLVE_IVP = "scipy.integrate.solve_ivp(lambda t, s: flow @ s, [0, gap], state, 'LSODA', rtol=1e-6).y[:, -1]"
# It takes its steps where no trace of Python's lines can count them, as a compiled loop would.
FIXED_STEP = "np.linalg.matrix_power(np.eye(3) + 1e-5 * flow, round(gap / 1e-5)) @ state"
LAMBDIFIED = """
def two_step(spikes, U0, r, d, f):
    available = sp.lambdify([t, y0, z0, Omega_r, Omega_d], x_later)
    d, u, y, z, released = d + 1e-6, 0, 0, 0, []
    for gap in np.diff(spikes, prepend=spikes[:1]):
        x, u, y = available(gap, y, z, r, d), u * np.exp(-f * gap), y * np.exp(-r * gap)
        u += U0 * (1 - u)
        released.append(u * x)
        y, z = y + u * x, 1 - x - y
    return released
"""
COMPILED = """
import numba
@numba.njit
def two_step(spikes, U0, r, d, f):
    u, y, z, released = 0.0, 0.0, 0.0, np.zeros(len(spikes))
    for k in range(len(spikes)):
        gap = spikes[k] - spikes[max(k - 1, 0)]
        fed = r * gap * np.exp(-r * gap) if r == d else r * (np.exp(-r * gap) - np.exp(-d * gap)) / (d - r)
        u, y, z = u * np.exp(-f * gap), y * np.exp(-r * gap), z * np.exp(-d * gap) + y * fed
        u += U0 * (1 - u)
        released[k] = u * (1 - y - z)
        y += released[k]
    return released
"""
# Assignment 4's hidden_state and basal, with another formula for one step.
REFILLED = """
def hidden_state(t, RR, Omega_d):
    x = np.ones(len(t))
    for k in range(1, len(t)):
        left, gap = x[k - 1] - RR[k - 1], t[k] - t[k - 1]
        decay = np.exp(-Omega_d * gap)
        x[k] = {}
    return RR / x, x
""".format
FADED = """
def basal(t, RR, Omega_d, Omega_f):
    u, _ = hidden_state(t, RR, Omega_d)
    U0 = u.copy()
    for k in range(1, len(t)):
        gap = t[k] - t[k - 1]
        fade = np.exp(-Omega_f * gap)
        left = {}
        U0[k] = (u[k] - left) / (1 - left)
    return U0
""".format
DECOY = "decoy = np.cumsum([0, *{}])".format
BURSTS = "protocol = al.burst_train(3, {}, {}, {})".format
RULE = "(third / second) / (second / first) < 0.85"
MISTAKES = [
    # assignment, question, old, new, points lost, part of the hint
    (SYNAPSE, 1, "1 - spent - refilling", "1 - spent", 3, "do not add up to 1"),
    (SYNAPSE, 2, "(u * (1 - y - z))", "(u * (1 - y - z) * (1 - u))", 6, "is x updated before you compute RR?"),
    (SYNAPSE, 2, "np.isclose(Omega_r, Omega_d, rtol=1e-8)", "False", 2, "0/0"),
    (SYNAPSE, 2, "y += released[-1]", "y = released[-1]", 6, "a third is not"),
    (SYNAPSE, 2, "", DISGUISED, 6, "calls astrolib's simulate"),
    (SYNAPSE, 3, "", "rival = al.Synapse(mine['U0'], mine['Omega_r'] + mine['Omega_d'], mine['Omega_f'])", 1, "add up"),
    (SYNAPSE, 4, "", "level_train = level_train[1] * np.arange(8)", 3, "whole train"),
    (LIMIT, 1, "", "u_regular = U0 * (Omega_f + f_in) / (Omega_f + U0 * f_in)", 2, "for Poisson spikes"),
    (LIMIT, 1, "", "RR_regular = RR_regular * (1 - u_regular)", 2, "x after its drop"),
    (LIMIT, 2, "", "measure = lambda s, f: al.simulate(s, np.arange(200) / f).RR[-1]", 2, "number of spikes"),
    (LIMIT, 3, "", "f_lim_regular = Omega_d / sp.log(1 + U0)", 3, "fallen to U0/2"),
    (LIMIT, 4, " if RR.max() > 1.01 * synapse.U0 else np.nan", "", 1, "edge of your range"),
    (LIMIT, 5, "U0=0.81", "U0=0.5", 2, "below U_thr"),
    (ALPHA, 1, "left + q * (1 - left)", "left + q", 2, "exceeds 1"),
    (ALPHA, 1, "", BORROWED, 4, "calls astrolib's receptor_activation"),
    (ALPHA, 2, "(b + np.sqrt", "(b - np.sqrt", 3, "two roots"),
    (ALPHA, 3, "U0_star * (intercept + slope) / intercept", "U0_star * first[20] / intercept", 5, "all receptors"),
    (ALPHA, 4, "", "alpha_error = alpha_error / np.sqrt(400)", 3, "square root"),
    (RECOVERY, 1, "x[k - 1] - RR[k - 1]", "x[k - 1] * (1 - RR[k - 1])", 4, "not the fraction RR of x"),
    (RECOVERY, 2, "(u - left) / (1 - left)", "u - left", 4, "not U0?"),
    (RECOVERY, 3, "", "decoy = np.arange(10) / 10", 3, "intervals do not grow"),
    (RECOVERY, 4, "", PAIRS_ONLY, 3, "third spike"),
    (RECOVERY, 4, "", "has_facilitation = lambda amplitudes: True", 5, "accuses 100%"),
    (RHYTHM, 1, "", "Gamma_after = Gamma_after.subs(n, n + 1)", 2, "count from 0"),
    (RHYTHM, 1, "", "f_ever = Omega_G / sp.log((L + q * (1 - L)) / L)", 1, "just before a release"),
    (RHYTHM, 2, "(U0 < synapse.U_thr) != (synapse.U0 < synapse.U_thr)", "U0 < synapse.U_thr", 1, "Which side"),
    (RHYTHM, 3, "", "band_low, band_high = (meanfield.f_thr(s, glia) for s in (mine, neighbour))", 3, "the average"),
    (RHYTHM, 4, "", "heights = 0.5 * ((cue_on - 40 < peak_times) & (peak_times < cue_off))", 5, "skip peaks"),
    (RHYTHM, 4, "", WASTEFUL, 2, "fewer releases"),
    (DESIGN, 1, "RR[-1] / RR[-2]", "RR[1] / RR[0]", 3, "from rest"),
    (DESIGN, 1, "", "border = lambda interval, period: mine.U_thr", 1, "not U_thr"),
    (DESIGN, 2, "np.mean(differences, axis=1)", "np.ravel(differences)", 2, "pool the sweeps"),
    (DESIGN, 2, "np.std(means, ddof=1)", "np.std(means)", 2, "ddof=1"),
    (DESIGN, 2, "", "bar = lambda cells: 1.96", 2, "even for a few cells"),
    (DESIGN, 2, "97_500", "95_000", 2, "not 5%"),
    (DESIGN, 3, "score(rise[:, :before]) > height and ", "", 4, "not shown to facilitate"),
    (DESIGN, 3, "score(rise[:, before:]) < -height", "abs(score(rise[:, before:])) > height", 4, "shown to depress"),
    (DESIGN, 3, "= bar(cells),", "= 2,", 2, "with their bar"),
    (DESIGN, 4, "", "design = pilot | {'cells': 21}", 5, "Slow sweeps are few"),
    (DESIGN, 4, "", "design = design | {'interval': 0.01}", 5, "border too high"),
    (DESIGN, 4, "", "design = design | {'interval': 0.2}", 5, "border too near"),
    (DESIGN, 4, "", "design = design | {'after': 200, 'cells': 15}", 5, "faded"),
    (DESIGN, 4, "", "design = design | {'cells': 40}", 5, "over the budget"),
    # In assignment 4, each hint names the step that is wrong. First the pool, at the second spike
    (RECOVERY, 1, "", REFILLED("1 - (1 - x[k - 1]) * decay"), 4, "finds a full pool"),
    (RECOVERY, 1, "", REFILLED("left"), 4, "then let the pool refill"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - x[k - 1]) * decay - RR[k - 1]"), 4, "Subtract RR first"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - x[k - 1] + RR[k]) * decay"), 4, "this spike's own RR"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - x[k - 1] - RR[k - 1]) * decay"), 4, "above 1"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) / decay"), 4, "sign in the exponent"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) * np.exp(-gap / Omega_d)"), 4, "a rate, not a time"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) * np.exp(-Omega_d)"), 4, "but no time"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) * np.exp(-Omega_d * t[k])"), 4, "wrong length of time"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) * np.exp(-Omega_d * t[k - 1])"), 4, "wrong length of time"),
    (RECOVERY, 1, "(t[k] - t[k - 1])", "np.append(np.diff(t), 0)[k]", 4, "wrong length of time"),
    (RECOVERY, 1, "", REFILLED("left + (1 - left) * Omega_d * gap"), 4, "constant speed"),
    (RECOVERY, 1, "", REFILLED("left + (1 - left) * decay"), 4, "not yet returned"),
    (RECOVERY, 1, "", REFILLED("1 - decay"), 4, "refills from empty"),
    (RECOVERY, 1, "", REFILLED("left + 1 - decay"), 4, "regains too much"),
    (RECOVERY, 1, "", REFILLED("(1 - left) * decay"), 4, "Subtract that from 1"),
    (RECOVERY, 1, "", REFILLED("left * decay"), 4, "wrong quantity decays"),
    (RECOVERY, 1, "", REFILLED("1 - left * decay"), 4, "wrong quantity decays"),
    (RECOVERY, 1, "", REFILLED("1 - (1 - left) * decay**2"), 4, "x = 0.754, and you get 0.799"),
    # The pool at the other spikes
    (RECOVERY, 1, "return RR / x, x", "return RR / x, x - RR", 4, "after the spike's release"),
    (RECOVERY, 1, "return RR / x, x", "return RR / x, np.roll(x, -1)", 4, "one spike ahead"),
    (RECOVERY, 1, "np.ones(len(t))", "np.zeros(len(t))", 4, "starts at rest"),
    (RECOVERY, 1, "", REFILLED("1 - RR[k - 1] * decay"), 4, "only what the last spike took"),
    (RECOVERY, 1, "", REFILLED("1 - RR[:k].sum() * decay"), 4, "earlier intervals"),
    (RECOVERY, 1, "(t[k] - t[k - 1])", "(t[1] - t[0])", 4, "intervals differ"),
    (RECOVERY, 1, "(t[k] - t[k - 1])", "(t[k] - t[0])", 4, "from the first spike"),
    (RECOVERY, 1, "range(1, len(t))", "range(1, len(t) - 1)", 4, "reach the end"),
    # From x to u
    (RECOVERY, 1, "return RR / x, x", "return x, RR / x", 4, "u first"),
    (RECOVERY, 1, "return RR / x, x", "return RR * x, x", 4, "multiply RR by x"),
    (RECOVERY, 1, "return RR / x, x", "return x / RR, x", 4, "upside down"),
    (RECOVERY, 1, "return RR / x, x", "return RR / (x - RR), x", 4, "uses x after the release"),
    (RECOVERY, 1, "return RR / x, x", "return np.append(0, (RR / x)[1:]), x", 4, "Only the first u"),
    # From u to U0
    (RECOVERY, 2, "", REFILLED("left") + FADED("u[k - 1] * fade"), 3, "question 1 first"),
    (RECOVERY, 2, "(u - left) / (1 - left)", "u", 4, "That is u"),
    (RECOVERY, 2, "(u - left) / (1 - left)", "(u - left) / (1 - u)", 4, "the value after"),
    (RECOVERY, 2, "u, _ = hidden_state(t, RR, Omega_d)", "u = RR", 4, "RR in the place of u"),
    (RECOVERY, 2, "_ = hidden_state(t, RR, Omega_d)", "_ = hidden_state(t, RR, Omega_f)", 4, "refills at Omega_f"),
    (RECOVERY, 2, "u, _ = hidden_state", "_, u = hidden_state", 4, "x in the place of u"),
    (RECOVERY, 2, "", FADED("u[k - 1]"), 3, "does not fade"),
    (RECOVERY, 2, "", FADED("u[k - 1] * np.exp(-Omega_d * gap)"), 3, "fades at Omega_d"),
    (RECOVERY, 2, "", FADED("u[k - 1] / fade"), 3, "sign in the exponent"),
    (RECOVERY, 2, "", FADED("u[k - 1] * np.exp(-gap / Omega_f)"), 3, "a rate, not a time"),
    (RECOVERY, 2, "", FADED("u[k - 1] * np.exp(-Omega_f * t[k])"), 3, "wrong length of time"),
    (RECOVERY, 2, "np.diff(t)))", "np.roll(np.diff(t), -1)))", 4, "wrong length of time"),
    (RECOVERY, 2, "", FADED("u[k] * fade"), 3, "this spike's own u"),
    (RECOVERY, 2, "", FADED("U0[k - 1] * fade"), 3, "last spike's U0"),
    (RECOVERY, 2, "", FADED("RR[k - 1] * fade"), 3, "last spike's RR"),
    (RECOVERY, 2, "", FADED("u[k - 1] * fade**2"), 3, "by hand"),
    (RECOVERY, 2, "", "first_affected = first_affected - 1", 1, "last spike before the step"),
    (RECOVERY, 2, "", "first_affected = np.argmax(recorded_U0 != mine.U0)", 1, "rounded"),
    (RECOVERY, 2, "", "first_affected = first_affected + 5", 1, "well before"),
    # The decoy
    (RECOVERY, 3, "", "decoy = np.diff(decoy, prepend=0)[::-1]", 3, "not the intervals"),
    (RECOVERY, 3, "", "decoy = np.array(decoy) / 2", 3, "less than 0.01 s apart"),
    (RECOVERY, 3, "", "decoy = np.array(decoy) * 1000", 3, "in ms"),
    (RECOVERY, 3, "", DECOY("np.linspace(0.5, 2, 9)"), 3, "emptied the pool first"),
    (RECOVERY, 3, "", DECOY("[0.01, 0.01, 0.3, 2, 3, 4, 5, 6, 7]"), 3, "smaller steps"),
    (RECOVERY, 3, "", DECOY("[0.01, 0.01, 0.01, 0.01, 0.1, 0.2, 0.3, 0.5, 0.8]"), 3, "too many spikes"),
    (RECOVERY, 3, "", DECOY("[0.01, 0.01, *np.linspace(0.3, 0.36, 7)]"), 3, "too little"),
    (RECOVERY, 3, "", DECOY("np.linspace(0.05, 0.13, 9)"), 3, "not gained enough"),
    # The protocol and its rule
    (RECOVERY, 4, "< 0.85", "> 0.85", 5, "swapped True and False"),
    (RECOVERY, 4, RULE, "second - first > 5", 3, "changes with the gain"),
    (RECOVERY, 4, "", BURSTS(1, 1 / 8, 60), 5, "closer together"),
    (RECOVERY, 4, "", BURSTS(0.01, 1 / 8, 1), 5, "noise is the cause"),
    (RECOVERY, 4, "", BURSTS(0.01, 5, 1.5), 5, "time to rest"),
    (RECOVERY, 4, RULE, "second / first > 0.6", 5, "even without noise"),
    (RECOVERY, 4, "< 0.85", "< 0.5", 2, "move your threshold"),
    (RECOVERY, 4, RULE, "second > first", 3, "change the measure"),
    # Accurate, but on the time grid that the question forbids
    (SYNAPSE, 2, "", ACROSS(ODEINT), 3, "calls scipy's odeint"),
    (SYNAPSE, 2, "", ACROSS(SOLVE_IVP), 3, "calls scipy's solve_ivp"),
    (SYNAPSE, 2, "", ACROSS("rk4(flow, state, gap, 200)"), 4, "many small steps"),
    (SYNAPSE, 2, "", ACROSS("rk4(flow, state, gap, 30)"), 4, "without a time grid"),
    (SYNAPSE, 2, "", ACROSS(FIXED_STEP), 3, "no time grid"),
    # Wrong only for integers
    (SYNAPSE, 2, "np.array(released)", "np.array(released).astype(np.asarray(spikes).dtype)", 1, "zeros_like"),
    (ALPHA, 1, "np.asarray(t, dtype=float)\n    Gamma, peak, last = np.zeros(len(t))", INTEGERS, 1, "zeros_like"),
    (RECOVERY, 1, "np.ones(len(t))", "np.ones_like(t)", 1, "ones_like"),
    (
        RECOVERY,
        2,
        "return (u - left) / (1 - left)",
        "return ((u - left) / (1 - left)).astype(t.dtype)",
        1,
        "zeros_like",
    ),
    # Right in outline, but not to the accuracy that the question asks for
    (SYNAPSE, 3, "", "best_interval, blind_interval = 1.06 * best_interval, 0.95 * blind_interval", 3, "grid"),
    (LIMIT, 4, "np.geomspace(0.1, 100, 3000)", "np.geomspace(0.1, 100, 40)", 3, "grid"),
    (
        ALPHA,
        2,
        "return 2 * c / (b + np.sqrt(b**2 - 4 * a * c))",
        "return round(2 * c / (b + np.sqrt(b**2 - 4 * a * c)), 2)",
        3,
        "fine",
    ),
    (RHYTHM, 2, "50_000", "100", 2, "grid"),
    (RHYTHM, 3, "", "band_high = 1.04 * band_high", 2, "within 2%"),
    # Others that only the marks used to notice
    (SYNAPSE, 2, "if k else 0.0", "if k else spikes[0]", 1, "starts at -900"),
    (SYNAPSE, 3, "", "rival = al.Synapse(mine['U0'], mean_time, mine['Omega_f'])", 1, "rival's Omega_d is a rate"),
    (SYNAPSE, 4, "level = 0.", "mine = mine | {'Omega_r': 9}\nlevel = 0.", 3, "also changed mine"),
    (RECOVERY, 2, "", "first_affected = first_affected + 1", 1, "count from 0"),
    (ALPHA, 4, "", "del alphas; alpha_error = float(f'{alpha_error:.1g}')", 2, "run the simulations"),
    (ALPHA, 4, "", "del alphas; alpha_error = alpha_error * np.pi / 3", 2, "run the simulations"),
    (ALPHA, 4, "", f"In = [{DRAWN!r}]; {DRAWN}; alpha_error = alphas.std()", 2, "run the simulations"),
    (ALPHA, 3, "", "estimate = lambda first, second: (0.3, alpha_hat)", 6, "alpha"),
    (ALPHA, 3, "", BORROWED_FIT, 6, "calls al.fit_astrocyte"),
    (LIMIT, 2, "", "measure = lambda s, f: theory(s.U0, s.Omega_d, s.Omega_f, f)", 3, "should call al.simulate"),
    (RECOVERY, 1, "np.exp(-Omega_d * (t[k]", "np.exp(-mine.Omega_d * (t[k]", 4, "never uses its argument Omega_d"),
    # Errors, which a hint describes
    (LIMIT, 4, "fade = np.exp(", "fade = np.e ^ (", 4, "a power is written **"),
]


@pytest.mark.filterwarnings("ignore:invalid value", "ignore:overflow", "ignore:divide by zero")
@pytest.mark.parametrize(
    ("name", "question", "old", "new", "lost", "hint"), MISTAKES, ids=[f"{m[0]}-q{m[1]}" for m in MISTAKES]
)
def test_a_typical_mistake_loses_its_points_and_is_named(name, question, old, new, lost, hint):
    found_lost, found_hint = mark_changed(name, question, old, new)
    assert found_lost == lost
    assert hint in found_hint


OTHER_WAYS = [
    (RECOVERY, 1, REFILLED("left + (1 - left) * (1 - decay)")),
    (RECOVERY, 2, FADED("u[k - 1] * fade")),
    (SYNAPSE, 1, "x_later = sp.expand(x_later).rewrite(sp.cosh)"),
    (
        SYNAPSE,
        2,
        "inner = two_step\ntwo_step = lambda t, U0, r, d, f: list(inner(t, al.Synapse(U0, d, f).U0, r, d, f))",
    ),
    (SYNAPSE, 2, ACROSS("scipy.linalg.expm(flow * gap) @ state")),
    (SYNAPSE, 2, LAMBDIFIED),
    (SYNAPSE, 2, COMPILED),
    (LIMIT, 1, "RR_regular = 1 / (1 / u_regular + (sp.coth(sp.Symbol('Omega_d') / f_in / 2) - 1) / 2)"),
    (LIMIT, 3, "f_lim_regular = Omega_d / sp.log(1 + (1 + np.sqrt(2)) * U0)"),
    (RHYTHM, 1, "f_ever = sp.solve(top - L, f_C)[0]"),
    (DESIGN, 2, "from scipy import stats; bar = lambda cells: stats.t.ppf(0.975, cells - 1)"),
    (DESIGN, 4, "design = dict(interval=0.075, period=1.5, before=60.0, after=25, cells=np.int64(21))"),
    # Symbols under other spellings
    (SYNAPSE, 1, "x_later = x_later.subs(zip([y0, z0, Omega_r, Omega_d], sp.symbols(r'y0 z₀ Ω_r \\Omega_{d}')))"),
    (LIMIT, 1, "u_regular = u_regular.subs({U0: sp.Symbol('U0'), f_in: sp.Symbol(r'f_\\mathrm{in}')})"),
    # A supplied name, reused after its job was done
    (ALPHA, 4, "interval = np.percentile(alphas, [2.5, 97.5])"),
    (SYNAPSE, 4, "mine, level, np = 'my synapse', None, 3"),
    # A simulation whose result was typed in, and one whose estimates were not kept
    (ALPHA, 4, "alpha_error = round(alpha_error, 4)"),
    (ALPHA, 4, "del alphas; In = ['alpha_error = np.std([estimate(*noisy())[1] for _ in range(300)])']"),
]


@pytest.mark.parametrize(("name", "question", "answer"), OTHER_WAYS, ids=[f"{w[0]}-q{w[1]}" for w in OTHER_WAYS])
def test_an_equivalent_answer_loses_nothing(name, question, answer):
    assert mark_changed(name, question, "", answer) == (0, "")


def test_drift_alone_tips_the_count_and_triplets_tell_it_from_facilitation():
    """The claims of the model answer to assignment 4's last question."""
    no_facilitation, astrocyte = al.Synapse(0.5, 2, 1e6), al.Astrocyte(alpha=0)
    trains = al.poisson_trains(1.0, 120, 200, rng=0)
    assert al.count_pairs(al.simulate(no_facilitation, trains)).pooled_ratio < 1
    assert al.count_pairs(al.simulate(no_facilitation, trains, astrocyte, [0])).pooled_ratio > 1.1

    triplets = al.burst_train(3, 0.01, 0.1, 200)
    for synapse, low, high in (no_facilitation, 0.99, 1.05), (al.DEPRESSING, 0, 0.85):
        first, second, third = al.simulate(synapse, triplets, astrocyte, [45]).RR.reshape(-1, 3).T
        assert all(low < ratio < high for ratio in first * third / second**2)
        assert first[5] < first[4] and list(first[5:]) == sorted(first[5:])

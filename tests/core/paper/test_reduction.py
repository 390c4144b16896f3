import itertools
import random
from collections import Counter
from itertools import pairwise

import mpmath
import pytest

from core import MarketError
from core.formats.dimacs import parse_formula, read_formula
from core.paper.reduction import branching
from core.paper.reduction.counting import count_directly
from core.paper.reduction.formula import Formula, random_two_sat
from core.paper.reduction.reduction import Reduction
from tests.benchmarks.waits import hard_formulas
from tests.conftest import DATA, reference_cases
from tests.reference import Reference


def satisfies(literals, clauses):
    return all(set(clause) & set(literals) for clause in clauses)


def assignments(variables):
    return itertools.product(*((variable, -variable) for variable in range(1, variables + 1)))


@pytest.mark.parametrize("case", reference_cases("cnf/expected.json"))
def test_a_published_formula_is_counted(clum, case):
    path = DATA / "cnf" / case["name"]
    formula = read_formula(path)
    report = clum("count", path)
    assert report["models"] == case["models"] == str(count_directly(formula))
    if case["models"] == "0":
        assert (report["witness"], report["inverse_price"]) == (None, None)
    else:
        assert satisfies(report["witness"], formula.clauses)
        assert report["inverse_price"].split(".")[0] == case["models"]


@pytest.mark.parametrize("seed", range(60))
def test_the_count_matches_brute_force(seed):
    generator = random.Random(seed)
    variables = generator.randint(2, 9)
    formula = random_two_sat(
        variables, generator.randint(1, min(3 * variables, 2 * variables * (variables - 1))), generator
    )
    models = sum(satisfies(assignment, formula.clauses) for assignment in assignments(variables))
    reduction = Reduction(formula)
    stages = list(reduction.steps())
    assert count_directly(formula) == models
    if models:
        assert satisfies(reduction.witness, formula.clauses)
        assert (stages[-1].count, len(stages)) == (models, len(reduction.clauses) + 1)
    else:
        cycle = reduction.graph.contradiction()
        assert not stages
        assert cycle[0] == cycle[-1] and -cycle[0] in cycle
        assert all({-a, b} in map(set, formula.clauses) for a, b in pairwise(cycle))


def test_the_price_is_that_of_a_real_market_with_the_clauses_bought():
    formula = parse_formula("(a | b) & (!b | c)")
    outcomes = list(assignments(3))
    purchases = [
        (i, i, 7) for clause in formula.clauses for i, true in enumerate(outcomes) if satisfies(true, [clause])
    ]
    reduction, reference = Reduction(formula), Reference(8, 1, purchases)
    *_, last = reduction.steps()
    witness = outcomes.index(reduction.witness)
    assert float(last.inverse_price) == pytest.approx(float(1 / reference.price(witness, witness)), rel=1e-14)
    assert float(last.cost_function) == pytest.approx(float(reference.q_max + reference.gap), rel=1e-14)
    assert 0 < last.excess < 1


def independent_sets(variables, edges):
    return Formula(variables, tuple((-a, -b) for a, b in edges))


@pytest.mark.parametrize("variables", [24, 1000])
def test_a_path_counts_to_a_fibonacci_number(variables):
    stage = Reduction(independent_sets(variables, pairwise(range(1, variables + 1)))).run()
    assert stage.count == int(mpmath.libmp.ifib(variables + 2))
    assert sum(stage.levels.values()) == 2**variables


def test_the_independent_sets_of_a_chessboard():
    across = [(square, square + 1) for square in range(1, 65) if square % 8]
    formula = independent_sets(64, across + [(square, square + 8) for square in range(1, 57)])
    assert Reduction(formula).run().count == 660_647_962_955


def random_formula(generator, variables, clauses, widest):
    def clause():
        chosen = generator.sample(range(1, variables + 1), generator.choice([1, *[widest] * 20, *[2] * 20]))
        return tuple(variable * generator.choice((1, -1)) for variable in chosen)

    return Formula(variables, tuple(clause() for _ in range(clauses)))


@pytest.mark.parametrize("seed", range(30))
def test_the_count_matches_ganak_under_any_utility(seed):
    pyganak = pytest.importorskip("pyganak")
    generator = random.Random(seed)
    variables, clauses, widest = generator.choice([(150, 110, 2), (45, 55, 3), (20, 45, 4), (30, 55, 3)])
    formula, counter = random_formula(generator, variables, clauses, widest), pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses([list(clause) for clause in formula.clauses])
    reduction = Reduction(formula, generator.choice([1, 1, "0.1", "0.7", "0.999", "1.5", 10]))
    stage = reduction.run()
    assert (stage.count if stage else 0) == counter.count()
    assert reduction.witness is None or satisfies(reduction.witness, formula.clauses)


@pytest.mark.parametrize("seed", range(8))
def test_the_levels_match_brute_force_and_keeping_fewer_only_overstates_the_excess(seed, monkeypatch):
    reduction = Reduction(random_formula(random.Random(seed), 9, 8, 3), 2)
    failed = Counter(sum(not satisfies(true, [clause]) for clause in reduction.clauses) for true in assignments(9))
    whole = reduction.run()
    monkeypatch.setattr("core.paper.reduction.reduction.WIDEST_BEFORE_ENUMERATING", -1)
    assert dict(whole.levels) == dict(reduction.run().levels) == failed
    monkeypatch.undo()
    monkeypatch.setattr("core.paper.reduction.reduction.MAX_WORK", 1)
    bound = reduction.run()
    assert (bound.is_bound, whole.is_bound, bound.count) == (True, False, whole.count)
    assert whole.excess < bound.excess < 1


@pytest.mark.parametrize(("gamma", "shares"), [(2, 1), (3, 1), (0.9, 4), (0.5, 15)])
def test_power_utility_keeps_its_own_invariant(gamma, shares):
    reduction = Reduction(parse_formula("a | b"), gamma)
    stage = reduction.run()
    gap = float(stage.cost_function) - shares
    assert (reduction.shares, stage.count) == (shares, 3)
    assert 3 * gap ** (1 - gamma) + (gap + shares) ** (1 - gamma) == pytest.approx(4)
    assert float(stage.excess) == pytest.approx((gap / (gap + shares)) ** gamma)


def test_below_gamma_one_the_peak_can_take_the_whole_price(clum, tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 3 2\n1 2 0\n2 3 0\n")
    assert clum("count", "f.cnf", "--gamma", "0.5")["inverse_price"] == "5." + "0" * 20
    assert "gamma must be" in clum.refused("count", "f.cnf", "--gamma", "0")


def test_longer_clauses_can_rule_out_every_model_or_all_but_one():
    every = tuple(assignments(3))
    assert Reduction(Formula(3, every)).witness is None
    assert Reduction(Formula(3, every[:2] + every[3:])).witness == (-1, 2, -3)


def test_formulas_that_are_too_wide_to_eliminate_are_counted_by_branching():
    clique = Reduction(independent_sets(30, itertools.combinations(range(1, 31), 2)))
    assert (clique.width_text, clique.run().count) == ("over 20", 31)
    assert Reduction(Formula(100, (tuple(range(1, 101)),))).run().count == 2**100 - 1
    # Ganak gives these counts too.
    counts = [1_684_357_031, 279_504, 186]
    for (variables, clauses), count in zip(hard_formulas().values(), counts, strict=False):
        reduction = Reduction(Formula(variables, tuple(clauses)))
        assert satisfies(reduction.witness, clauses)
        assert reduction.run().count == count == count_directly(reduction.formula, is_too_wide=True)


@pytest.mark.parametrize("fewest_to_eliminate", [4, 100])
def test_branching_agrees_with_brute_force(monkeypatch, fewest_to_eliminate):
    monkeypatch.setattr(branching, "FEWEST_TO_ELIMINATE", fewest_to_eliminate)
    chance = random.Random(1)
    for _ in range(200):
        drawn = (
            chance.sample(range(1, 10), chance.choice((1, 2, 2, 2, 3, 3, 3, 5))) for _ in range(chance.randrange(16))
        )
        clauses = [tuple(variable * chance.choice((1, -1)) for variable in own) for own in drawn]
        models = [own for own in assignments(9) if satisfies(own, clauses)]
        brancher = branching.Brancher(9, clauses)
        assert brancher.count() == len(models)
        assert brancher.model() in (models or [None])


def test_a_hopeless_formula_is_refused(monkeypatch):
    monkeypatch.setattr(branching, "TRIAL_STEPS", 50_000)
    chance = random.Random(1)
    with pytest.raises(MarketError, match="too interconnected to count"):
        Reduction(independent_sets(400, (chance.sample(range(1, 401), 2) for _ in range(3000)))).run()


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\n1 2 0\n-2 3 0\n",
        "c héllo\r\np  cnf\t3 2\r\n1\r\nc between\r\n2 0 -2 3",
        "p cnf 3 2\n1 2 0\n-2 3 0\n%\n0\n",
        "p cnf 3 2\n1 2 0\n-2 3 0\n0\n",
        "p cnf 3 9\n1 2 1 0 2 1 0 3 -3 0 −2 3 0",
        "(a | b) & (B -> c)",
        "a or b\nnot b or c  # one clause to a line",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_formula_reads_the_same_however_it_is_written(tmp_path, text, encoding):
    (tmp_path / "f.cnf").write_bytes(text.encode(encoding))
    formula = read_formula(tmp_path / "f.cnf")
    assert (formula.variables, formula.distinct_clauses()) == (3, [(1, 2), (-2, 3)])


def test_the_reader_says_what_it_made_of_a_doubtful_file(clum, tmp_path):
    (tmp_path / "f.cnf").write_text("c p show 1 0\np cnf 2 5\n1 2 0\n")
    assert clum("count", "f.cnf")["models"] == "3"
    assert "plain count" in clum.errors and "declares 5 clauses" in clum.errors


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 0", "line 1 comes before the header"),
        ("p cnf 2\n", "line 1: the header must read"),
        ("p cnf 2 1\n1 x 0", "line 2: 'x' is not a literal"),
        ("p cnf 2 1\n1 3 0", "line 2: there is no variable 3"),
        ("p cnf 1 1\n1 0\np cnf 1 1", "second header"),
        ("p cnf 10001 0", "at most 10,000 variables"),
        ("(a | b", "line 1 ends where it needs"),
        ("a\nb c", "line 2 has 'c'"),
        ("a | b & c", "brackets"),
        ("", "type a formula"),
    ],
)
def test_a_broken_formula_is_refused_with_its_cause(text, cause):
    with pytest.raises(MarketError, match=cause):
        Reduction(parse_formula(text))

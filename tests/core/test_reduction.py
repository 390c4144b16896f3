import itertools
import math
import random
from itertools import pairwise

import pytest

from core import MarketError
from core.boolean.counting import count_directly
from core.boolean.formula import Formula, random_two_sat
from core.boolean.reduction import Reduction
from core.formats.dimacs import parse_formula, read_formula
from tests.conftest import DATA, reference_cases
from tests.reference import Reference


def satisfies(literals, clauses):
    return all(set(clause) & set(literals) for clause in clauses)


def assignments(variables):
    return itertools.product(*((variable, -variable) for variable in range(1, variables + 1)))


@pytest.mark.parametrize("case", reference_cases("cnf/expected.json"))
def test_a_published_formula_is_counted_or_refused_by_its_size(clum, case):
    path = DATA / "cnf" / case["name"]
    formula = read_formula(path)
    if formula.variables > 24 or case["widest_clause"] > 2:
        assert ("variables" if formula.variables > 24 else "literals") in clum.refused("count", path)
        return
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
        assert (stages[-1].count, len(stages)) == (models, len(formula.clauses) + 1)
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


def test_a_path_of_the_most_variables_counts_to_a_fibonacci_number():
    *_, last = Reduction(Formula(24, tuple((-v, -v - 1) for v in range(1, 24)))).steps()
    assert last.count == round(((1 + math.sqrt(5)) / 2) ** 26 / math.sqrt(5))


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
        ("p cnf 25 0", "25 variables"),
        ("(a | b | c)", "3 literals"),
        ("(a | b", "line 1 ends where it needs"),
        ("a\nb c", "line 2 has 'c'"),
        ("a | b & c", "brackets"),
        ("", "type a formula"),
    ],
)
def test_a_broken_formula_is_refused_with_its_cause(text, cause):
    with pytest.raises(MarketError, match=cause):
        Reduction(parse_formula(text))

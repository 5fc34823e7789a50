from fractions import Fraction
from math import comb, factorial

import pytest
import sympy
from sympy import Rational

T, t, m, n = sympy.symbols("T t m n")


def equations(text, **names):
    lines = [line.split(" = ") for line in text.splitlines() if not line.startswith("#")]
    return {name: sympy.sympify(value, locals=names) for name, value in lines}


def test_equation_4_5(linprobe):
    def term(factor, k):
        return Rational(factor) * t**k / (1 - t) ** (k + 1) * (k + 1 - 2 * t)

    expansion = [
        1,
        t**2 / (2 * (1 - t) ** 2),
        term("5/24", 4) + term("1/4", 3),
        term("5/16", 7) + term("55/48", 6) + term("73/48", 5) + term("3/4", 4) + term("1/24", 3),
    ]
    for k, expected in enumerate(expansion):
        found = equations(linprobe(f"wright -k {k}"))
        assert sympy.cancel(found[f"f_{k}"] - expected) == 0
        # By (4.2) and (4.4), f_k is z W_k' / T.
        assert sympy.cancel(found[f"W_{k}"].diff(T).subs(T, t) / (1 - t) - expected) == 0
    rest = equations(linprobe("wright -k 4"))["f_4"] - term("1105/1152", 10)
    assert sympy.cancel(rest * (1 - t) ** 11).subs(t, 1) == 0


def test_wrights_published_closed_forms(linprobe, published):
    def line(excess):
        found = linprobe.json(f"wright -k {excess + 1}")["W"]
        parts = found["divisor"], found["power"], found["pole"], *found["numerator"]
        return " ".join(map(str, parts))

    for excess in 1, 2, 3, 4, 6:
        published(f"wright-{excess}", line)


@pytest.mark.slow
def test_wrights_constants(linprobe, published):
    found = linprobe.json("wright -k 101")
    terms = [1] + [3 * j * 2 ** (2 * j + 1) * Fraction(b) for j, b in enumerate(found["b"], 1)]
    for name in "A062980", "A062980-b":
        published(name, lambda j: terms[j])


def test_the_asymptotic_constant_fits_a_large_count(linprobe):
    found = linprobe.json("wright -k 2")
    assert (found["b"], found["c"]) == (["5/24"], ["19/24"])
    count = int(linprobe("graphs --vertices 1000 --edges 1001"))
    assert 0.8 < count / 1000**1001 / float(found["asymptotic"]) < 1
    assert float(found["asymptotic"]) == pytest.approx(5 / 24)
    assert "\\frac{T^{4} (6 - T)}{24 (1 - T)^{3}}" in linprobe("wright -k 2 --format latex")


def test_the_second_formula_is_5_5(linprobe):
    q = sympy.Function("Q")
    found = equations(linprobe("moments --formula --order 2"), Q=q)["M_2"]
    terms = (
        15 * q(3, m, n - 3)
        + (4 + 3 * m - 3 * n) * q(2, m, n - 3)
        + (5 - 3 * m + 3 * n) * q(1, m, n - 3)
    )
    assert sympy.expand(found - 2 * n * (n - 1) * (n - 2) / (24 * m**2) * terms) == 0


@pytest.mark.slow
def test_graph_rows(linprobe, published):
    rows = {v: linprobe.json(f"graphs --vertices {v}")["counts"] for v in range(1, 41)}
    assert all(len(row) == comb(v, 2) + 1 for v, row in rows.items())
    assert all(set(row[: v - 1]) <= {"0"} for v, row in rows.items())
    flat = [count for v, row in rows.items() for count in row[v - 1 :]]
    for name in "A123527", "A123527-b":
        published(name, lambda i: flat[i - 1])


@pytest.mark.parametrize(
    ("name", "excess"), [("A057500-b", 0), ("A061540", 1), ("A061541-b", 2), ("A061542", 3)]
)
@pytest.mark.slow
def test_sparse_graphs(linprobe, published, name, excess):
    published(name, lambda v: int(linprobe(f"graphs --vertices {v} --edges {v + excess}")))


@pytest.mark.parametrize(
    ("name", "x", "shift"), [("A000111", -1, 0), ("A000272", 1, 1), ("A001187", 2, 1)]
)
def test_values_of_the_parking_polynomials(linprobe, published, name, x, shift):
    published(name, lambda i: int(linprobe(f"parking -n {i - shift} --at {x}")))


def test_the_mean_of_a_full_table_gives_a063169(linprobe, published):
    def term(size):
        mean = Fraction(linprobe.json(f"moments -m {size} -n {size} --exact")["mean"])
        return size**size * (2 * mean / size + 1)

    published("A063169", term)


def test_fractions_and_the_inversion_enumerator(linprobe):
    counts = [int(c) for c in linprobe.json("inversions --vertices 9")["counts"]]
    assert counts[0] == factorial(8)
    value = sum(count * Fraction(-2, 7) ** k for k, count in enumerate(counts))
    assert Fraction(linprobe("parking -n 8 --at -2/7")) == value


def test_moments_of_searches(linprobe):
    result = linprobe.json("moments -m 3 -n 2 --exact --order 3")
    assert result["raw"] == ["1", "1/3", "1/3", "1/3"]
    assert result["central"] == ["1", "0", "2/9", "2/27"]
    assert result["factorial"] == ["1", "1/3", "0", "0"]
    assert (result["successful_mean"], result["successful_variance"]) == ("7/6", "1/18")
    assert (result["unsuccessful_mean"], result["kurtosis"]) == ("2", "3/2")
    assert result["skewness"] == "0.70710678118654752440"
    assert linprobe.json("moments -m 3 -n 2 --order 0 --digits 3")["mean"] == "0.333"


def test_huge_tables_approach_the_limit_laws(linprobe):
    loaded = linprobe.json("moments -m 1e18 --load 0.5")
    assert float(loaded["mean"]) == pytest.approx(0.25e18, rel=1e-15)
    assert float(loaded["variance"]) == pytest.approx(5e17 * 1.9375 / 0.75, rel=1e-15)
    full = linprobe.json("moments -m 1e18 -n 1e18")
    assert float(full["mean"]) / 5e17**1.5 == pytest.approx(float(sympy.sqrt(sympy.pi)), rel=1e-8)


def test_a_huge_table_near_full_load(linprobe):
    mean = linprobe.json("moments -m 1e18 --load 0.999 --digits 24")["mean"]
    assert mean == "499000499999500500000.001"


def test_biject_goes_there_and_back(linprobe):
    start = linprobe.json("biject --parking 2,1,1,3,1 --all-graphs")
    assert start["inversions"] == 7 and len({str(g) for g in start["graphs"]}) == 2**7
    (linprobe.folder / "tree").write_text(f"# parents\r\n{start['tree']}\r\n", encoding="utf-16")
    assert linprobe.json("biject --tree @tree --subset 37")["graphs"] == [start["graphs"][37]]
    edges = "\n".join(f"{b} {a}" for a, b in start["graphs"][37])
    back = linprobe.json("biject --graph -", input=edges)
    assert (back["parking"], back["tree"], back["subset"]) == ([2, 1, 1, 3, 1], start["tree"], "37")
    drawing = linprobe("biject --graph 0-1,1-2,0-2 --format dot")
    assert drawing.startswith("graph ") and drawing.count(" -- ") == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("moments -m 9 -n 5 --order 101", "100"),
        ("moments -m 9 -n 5 --digits 0", "1000"),
        ("moments -m 1e12 -n 1e11 --exact", "2e9"),
        ("moments --formula --order 41", "40"),
        ("moments -m 9 -n 5 --order 100 --format bfile", "json"),
        ("moments -m 9 -n 5 --work w", "--work"),
        ("wright -k 201", "200"),
        ("wright -k 200 -o missing/w.txt", "No such file"),
        ("graphs --vertices 0", "at least one"),
        ("graphs --vertices 401", "400"),
        ("graphs --vertices 5000 --edges 9000", "1001"),
        ("parking -n 1e6 --at 2", "1e12"),
        ("biject", "--parking"),
        ("biject --parking 2,2", "car 2 finds no place"),
        ("biject --parking 0,1", "1 to 2"),
        ("biject --parking 1,x", "'x'"),
        ("biject --tree 2,1", "cycle"),
        ("biject --tree 0,1 --subset 1", "2^0"),
        ("biject --graph 0-1,2-3,3-4,2-4", "not connected"),
        ("biject --graph 0-1,1-0", "twice"),
        ("biject --graph 0-1,-1-2", "'-1'"),
    ],
)
def test_bad_input_and_limits(linprobe, arguments, cause):
    assert cause in linprobe.error(arguments)


def test_the_triangle_of_graphs_has_each_row(linprobe):
    rows = linprobe.json("graphs --vertices 12 --up-to")["rows"]
    assert [row["counts"] for row in rows] == [
        linprobe.json(f"graphs --vertices {v}")["counts"] for v in range(1, 13)
    ]
    assert [int(row["total"]) for row in rows[:6]] == [1, 1, 4, 38, 728, 26704]
    assert linprobe("graphs --vertices 12 --total").strip() == rows[-1]["total"]
    for name in "g.txt", "g.csv", "g.json", "g.text":
        linprobe(f"graphs --vertices 12 --up-to -o {name}")
        found = linprobe.json(f"verify {name}")
        assert (found["graphs"], found["up_to"], found["cells"]) == (True, True, 12)


@pytest.mark.parametrize("p", ["0", "1", "3/10", "1/2", "999/1000"])
def test_the_chance_of_a_connected_graph_follows_gilberts_recurrence(linprobe, p):
    q, chances = 1 - Fraction(p), [None]
    for v in range(1, 25):
        parts = (comb(v - 1, k - 1) * chances[k] * q ** (k * (v - k)) for k in range(1, v))
        chances.append(1 - sum(parts))
    for v in 1, 2, 10, 24:
        assert Fraction(linprobe(f"graphs --vertices {v} -p {p} --exact")) == chances[v]
        decimals = Fraction(linprobe(f"graphs --vertices {v} -p {p} --digits 30"))
        assert abs(decimals - chances[v]) <= chances[v] / 10**29


def test_bad_requests_for_graphs(linprobe):
    assert "from 0 to 1" in linprobe.error("graphs --vertices 5 -p 2")
    assert "--edges" in linprobe.error("graphs --vertices 5 --edges 5 --up-to")
    assert "limited" in linprobe.error("graphs --vertices 1e6 -p 0.5")

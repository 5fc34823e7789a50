"""Gives `verify` tables, and `biject` objects, in every form that they read."""

import gzip
import json
import random

import pytest
import sympy

X = sympy.Symbol("x")


def verify(linprobe, contents, status=0):
    data = contents if isinstance(contents, bytes) else contents.encode()
    (linprobe.folder / "table").write_bytes(data)
    return linprobe("verify table") if status == 0 else linprobe.error("verify table", status)


def counts_of(linprobe, job):
    return [int(count) for count in linprobe.json(job)["counts"]]


def terms(counts, times, power):
    def term(d, count):
        letter = "" if d == 0 else "x" if d == 1 else f"x{power}{d}"
        return letter if count == 1 and d > 0 else f"{count}{times if letter else ''}{letter}"

    return [term(d, count) for d, count in enumerate(counts) if count != 0]


def mathematica_lines(text):
    return "\\\n>   ".join(text[i : i + 70] for i in range(0, len(text), 70))


FORMS = {
    "pari_vector": lambda cs: f"%1 = {cs}",
    "pari_column": lambda cs: f"{cs}~",
    "descending": lambda cs: str(cs[::-1]),
    "tuple": lambda cs: str(tuple(cs)),
    "json_strings": lambda cs: json.dumps([str(c) for c in cs], indent=1),
    "mathematica_list": lambda cs: "Out[3]= {" + ", ".join(map(str, cs)) + "}",
    "oeis": lambda cs: ",\n".join(str(cs[i : i + 5])[1:-1] for i in range(0, len(cs), 5)),
    "one_on_a_line": lambda cs: "count\n" + "\n".join(map(str, cs)),
    "from_1": lambda cs: "".join(f"{i} {c}\n" for i, c in enumerate(cs, 1)),
    "pari": lambda cs: " + ".join(terms(cs, "*", "^")[::-1]),
    "mathematica": lambda cs: "Out[1]= " + " + \n>   ".join(terms(cs, " ", "^")),
    "broken_numbers": lambda cs: " + ".join(map(mathematica_lines, terms(cs, "*", "^"))),
    "sympy": lambda cs: str(sympy.Poly(cs[::-1], X).as_expr()),
    "sympy_poly": lambda cs: str(sympy.Poly(cs[::-1], X)),
    "gzip": lambda cs: gzip.compress(str(cs).encode()),
}


@pytest.mark.parametrize("name", FORMS)
def test_random_tables_verify_and_a_swap_does_not(linprobe, name):
    generator = random.Random(name)
    n, v = generator.randint(4, 12), generator.randint(5, 9)
    m = n + generator.choice([0, 1, 9, 10**9])
    for job, subject in (
        (f"exact -m {m} -n {n}", f"{n} items in {m} cells"),
        (f"graphs --vertices {v}", f"graphs on {v} vertices"),
    ):
        counts = counts_of(linprobe, job)
        assert subject in verify(linprobe, FORMS[name](counts))
        counts[-3], counts[-2] = counts[-2], counts[-3]
        assert "is wrong" in verify(linprobe, FORMS[name](counts), 3)


def test_triangles(linprobe):
    rows = [counts_of(linprobe, f"parking -n {n}") for n in range(7)]
    flat = [count for row in rows for count in row]
    polynomials = [str(sympy.Poly(row[::-1], X).as_expr()) for row in rows]
    for text, subject in (
        (str(rows), "F_0 to F_6"),
        (str(rows[3:]), "F_3 to F_6"),
        (str(flat[1:]), "F_1 to F_6"),
        (";\n".join(str(row)[1:-1] for row in rows), "F_0 to F_6"),
        (
            f"%S A052121 {str(flat[:9])[1:-1]},\n%T A052121 {str(flat[9:])[1:-1]}\n%N Trees",
            "F_6",
        ),
        (f"[{', '.join(polynomials)}]", "F_0 to F_6"),
        ("\n".join(polynomials[2:]), "F_2 to F_6"),
        ("1, 1, 3, 1, 16, 15, 6, 1", "graphs on 1 to 4 vertices"),
    ):
        assert subject in verify(linprobe, text)
    assert "F_5 stops after 10" in verify(linprobe, str([*rows[:5], rows[5][:-1], rows[6]]), 3)
    assert "F_5 are right" in verify(linprobe, str(flat[:-1]), 3)


@pytest.mark.parametrize("ending", ["csv", "json", "txt", "out"])
@pytest.mark.parametrize(
    "job",
    [
        *("exact -m 30 -n 20", "exact -m 9 -n 5 --confined", "parking -n 9 --up-to"),
        *("inversions --vertices 6", "graphs --vertices 7"),
    ],
)
def test_every_whole_table_that_is_written_verifies(linprobe, job, ending):
    linprobe(f"{job} -o table.{ending}")
    assert "Verified" in linprobe(f"verify table.{ending}")


def test_json_counts_past_the_range_of_doubles(linprobe):
    counts = counts_of(linprobe, "exact -m 1e18 -n 20")
    assert "Verified" in verify(linprobe, json.dumps({"counts": counts}))


def test_status_2_is_for_what_is_not_understood(linprobe):
    for job in (
        "exact -m 90 -n 60",
        "graphs --vertices 9 --edges 12 --format csv",
        "simulate -m 9 -n 5 --trials 99",
        "dist -m 9 -n 5",
        "dist -m 9 -n 5 --format csv",
        "moments -m 9 -n 5 --format json",
    ):
        verify(linprobe, linprobe(job), 2)
    for text in "[6, 6, three, 1]", "(x + 2)*(x + 1)", "x*y + 2", '{"a": [1, 2]}', "[" * 99:
        verify(linprobe, text, 2)
    for text in "[6, 6, 3", "x^3 + 3*x^2 + 6*x +", "x^3 + 6*x + 6", "x^4 + 3*x^3 + 6*x^2 + 6*x":
        verify(linprobe, text, 3)


@pytest.mark.slow
def test_memory_is_flat_for_a_table_on_one_line(linprobe):
    linprobe("exact -m 1e18 -n 190 -o table.json")
    counts = json.loads((linprobe.folder / "table.json").read_text())["counts"]
    (linprobe.folder / "line").write_text(f"[{', '.join(counts)}]")
    (linprobe.folder / "small").write_text("[6, 6, 3, 1]")
    assert (linprobe.folder / "line").stat().st_size > 20e6
    assert linprobe.peak_bytes("verify line") < linprobe.peak_bytes("verify small") + 8e6


@pytest.mark.parametrize(
    "text",
    [
        *("[1] 2 1 1\n[4] 3 1", "c(2L, 1L, 1L, 3L, 1L)", "p = [2, 1,\n 1, 3, 1]", "2\n1\n1\n3\n1"),
        *("1 2\n2 1\n3 1\n4 3\n5 1", ",0\n0,2\n1,1\n2,1\n3,3\n4,1", "[[2], [1], [1], [3], [1]]"),
        *("array([2, 1, 1, 3, 1], dtype=int32)", "2, 1, 1,\n3, 1"),
    ],
)
def test_forms_of_a_sequence(linprobe, text):
    assert linprobe.json("biject --parking -", input=text)["parking"] == [2, 1, 1, 3, 1]


@pytest.mark.parametrize(
    "text",
    [
        *("EdgeView([(0, 1), (0, 2), (1, 2)])", "[(0, 1, {}), (0, 2, {'weight': 7}), (1, 2, {})]"),
        *("0 1 {}\n0 2 {'weight': 7}\n1 2 {}", "[(0, 1, 5), (0, 2, 0.5), (1, 2, 'a')]"),
        *("     [,1] [,2]\n[1,]    0    1\n[2,]    0    2\n[3,]    1    2", "[1] 0--1 0--2 1--2"),
        *(",source,target\n0,0,1\n1,0,2\n2,1,2", "0 1 0 2 1 2", "0 - 1, 0 - 2; 1 - 2"),
    ],
)
def test_forms_of_a_graph(linprobe, text):
    assert linprobe.json("biject --graph -", input=text)["graphs"] == [[[0, 1], [0, 2], [1, 2]]]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *(("parking", text) for text in ("1,1,2\n1,2,1", "1 1 2\n1 2 1", "1,1,2; 1,2,1")),
        *(("parking", text) for text in ("[[1, 1], [1, 2]]", "1\n1\n\n1\n2", "[1] 1 1\n[1] 1 2")),
        ("graph", "[(0, 1)]\n[(0, 2), (1, 2)]"),
        ("graph", "0-1,1-2\n0-2,0-3,1-3"),
        ("graph", "1 0 1\n2 1 2"),
    ],
)
def test_several_objects_are_never_joined(linprobe, kind, text):
    message = linprobe.error(f"biject --{kind} -", input=text)
    assert "one at a time" in message or "column of indices" in message

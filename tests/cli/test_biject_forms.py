"""`biject` reads the object that a text holds, says what it had to choose, or refuses the text."""

import itertools
import json
import os
import random
import subprocess
from pathlib import Path

import pytest

INPUTS = Path(__file__).resolve().parent.parent / "inputs"
SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", "1"))
TRIANGLE = [[0, 1], [0, 2], [1, 2]]


def biject(linprobe, kind, text):
    """Returns the object that was read, or None after a refusal, and the messages."""
    command = linprobe.command(f"biject --{kind} - --format json")
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    assert result.returncode in (0, 2), result.stderr
    if result.returncode == 2:
        return None, result.stderr
    found = json.loads(result.stdout)
    return found["graphs"][0] if kind == "graph" else found[kind], result.stderr


@pytest.mark.parametrize(
    ("name", "kind", "expected", "words"),
    [
        ("parking-trailing-comma.csv", "parking", [1, 1, 2, 4, 2], ""),
        ("tree-pandas.csv", "tree", [0, 3, 0, 2, 2, 0], "first line"),
        ("graph-two-rows.txt", "graph", None, "row of sources"),
        ("one_based.edges", "graph", TRIANGLE, "renumbered"),
        ("both_ways.edges", "graph", TRIANGLE, "both directions"),
    ],
)
def test_files_of_other_tools(linprobe, name, kind, expected, words):
    found, messages = biject(linprobe, kind, (INPUTS / name).read_text())
    assert found == expected and words in messages and bool(messages) == bool(words)


def test_what_is_left_out_or_may_be_a_header_gets_a_remark(linprobe):
    for text, words in (
        ("[(0, 1, 5), (0, 2, 7), (1, 2, 9)]", "weight"),
        ("0 1 0.5\n0 2 1.5\n1 2 2.5", "weight"),
        ("0,1\n0,2\n1,2", "first line"),
    ):
        found, messages = biject(linprobe, "graph", text)
        assert found == TRIANGLE and words in messages
    assert biject(linprobe, "graph", "source,target\n0,1\n0,2\n1,2") == (TRIANGLE, "")


def test_a_line_with_the_sizes_of_a_graph_is_not_silently_an_edge(linprobe):
    found, message = biject(linprobe, "graph", "4 5\n1 2\n1 4\n2 3\n2 4\n3 4")
    assert found is None and "count the vertices and the edges" in message
    assert "first line" in biject(linprobe, "graph", "4 5\n0 1\n0 3\n1 2\n1 3\n2 3\n")[1]


def test_an_empty_cell_shifts_nothing(linprobe):
    assert biject(linprobe, "tree", ",0\n,3\n,0\n,0")[0] == [0, 3, 0, 0]
    assert biject(linprobe, "parking", "1,1\n,1\n3,2\n4,4\n5,2")[0] is None
    assert biject(linprobe, "parking", ",1\n2,1\n3,2\n4,4\n5,2")[0] is None
    assert "may be an index" in biject(linprobe, "parking", "car,place\n1,\n2,\n3,")[1]


def test_positions_of_r_must_agree_with_the_entries(linprobe):
    assert biject(linprobe, "graph", "[1] 0-- 1 0-- 2\n[3] 1-- 2")[0] == TRIANGLE
    assert biject(linprobe, "parking", "[1] 1 1\n[5] 2 1")[0] is None


def test_an_error_says_that_its_vertices_are_renumbered(linprobe):
    message = linprobe.error("biject --graph 1-2,2-3,3-3")
    assert "2-2 is a loop" in message and "renumbered" in message
    assert "twice" in linprobe.error("biject --graph 0-1,1-2,1-0,0-1")


def lines(items):
    return "".join(f"{item}\n" for item in items)


def random_object(generator, kind):
    n = generator.randint(4, 30)
    if kind == "parking":
        return generator.sample([generator.randint(1, i + 1) for i in range(n)], n)
    order = [0, *generator.sample(range(1, n + 1), n)]
    parents = {v: generator.choice(order[:i]) for i, v in enumerate(order) if i > 0}
    if kind == "tree":
        return [parents[v] for v in range(1, n + 1)]
    others = generator.sample(list(itertools.combinations(order, 2)), generator.randint(0, n))
    return sorted(map(list, {tuple(sorted(edge)) for edge in [*parents.items(), *others]}))


def as_columns(generator, rows):
    first = generator.choice([0, 1])
    shape = generator.choice(["{1}", "{1}", "{0} {1}", "{0} {1}", "{1} {0}", "{0} {0} {1}"])
    rows = [shape.format(i, " ".join(map(str, row))).split() for i, row in enumerate(rows, first)]
    width = len(rows[0])
    names = generator.choice([[], [], ["name"] * width, range(width), ["", *range(width - 1)]])
    separator = generator.choice([",", ",", " ", "\t", ";", ", "])
    if separator != "," and names and names[0] != "name":
        names = []
    end = generator.choice(["", "", separator])
    return lines(separator.join(map(str, row)) + end for row in [names, *rows] if row)


def as_list(generator, rows):
    item = generator.choice(["{1}", "({1})", "[{1}]", "({0}, {1})", "{0}: {1}"])
    items = [item.format(i, str(row)[1:-1]) for i, row in enumerate(rows)]
    if generator.random() < 0.2:
        items[2:-1] = [generator.choice(["...", "…", "<<5>>"])]
    prompt = generator.choice(["", "", "p = ", "Out[3]= ", "%2 = ", "(%o4) ", f"{len(rows)}\n"])
    brackets = generator.choice(["[{}]", "{{{}}}", "array([{}])"])
    return prompt + brackets.format(generator.choice([", ", ",\n"]).join(items))


def as_matrix(generator, rows):
    if generator.random() < 0.5:
        rows = [[i, *row] for i, row in enumerate(rows, 1)]
    if generator.random() < 0.5:
        rows = list(zip(*rows, strict=True))
    brackets, between = generator.choice([("{}", "\n"), ("[{}]", "; "), ("[[{}]]", "]\n [")])
    return brackets.format(between.join(" ".join(map(str, row)) for row in rows))


def as_labelled_lines(generator, rows):
    numbers = [str(number) for row in rows for number in row]
    width = generator.randint(2, len(numbers) - 1)
    label = generator.choice(["[{1}] ", "{0} ", "{1} ", "{0}: "])
    starts = list(range(0, len(numbers), width))
    if len(starts) > 2 and "[" in label and generator.random() < 0.5:
        del starts[1]
    return lines(label.format(i, i + 1) + " ".join(numbers[i : i + width]) for i in starts)


def decorated(generator, layout, kind, expected):
    if kind != "graph":
        return layout(generator, [[number] for number in expected])
    first = generator.choice([0, 0, 1])
    rows = [[a + first, b + first] for a, b in expected]
    if generator.random() < 0.3:
        rows += [row[::-1] for row in rows]
    return layout(generator, generator.choice([rows, generator.sample(rows, len(rows))]))


@pytest.mark.parametrize("kind", ["parking", "tree", "graph"])
@pytest.mark.parametrize("layout", [as_columns, as_list, as_matrix, as_labelled_lines])
def test_an_object_in_any_decoration_is_read_or_refused(linprobe, kind, layout):
    """A header of numbers alone cannot be told from data, so a remark must point to it."""
    generator = random.Random(kind + layout.__name__)
    for _ in range(round(20 * SCALE)):
        expected = random_object(generator, kind)
        text = decorated(generator, layout, kind, expected)
        found, messages = biject(linprobe, kind, text)
        if found not in (None, expected):
            assert "first line" in messages, text
            assert biject(linprobe, kind, text.partition("\n")[2])[0] == expected, text


def test_graphs_from_1_and_in_both_directions_are_always_read(linprobe):
    generator = random.Random(1)
    for _ in range(round(20 * SCALE)):
        graph = random_object(generator, "graph")
        rows = [f"{a + 1} {b + 1}" for edge in graph for a, b in (edge, edge[::-1])]
        found, messages = biject(linprobe, "graph", lines(generator.sample(rows, len(rows))))
        assert found == graph and "renumbered" in messages and "both directions" in messages

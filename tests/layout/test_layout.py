"""The rules of docs/architecture.md: which way code depends, what is exported, and its wording."""

import ast
import graphlib
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOST = ROOT / "host"
FRONT_ENDS = ["cli", "python"]
LAYERS = [
    *FRONT_ENDS,
    *("api", "formats", "hash_test", "simulation", "probes", "tilting", "numeric"),
    *("theory", "exact", "jobs", "io", "base"),
]


def sources(folder):
    return [path for path in folder.rglob("*") if path.suffix in (".cpp", ".hpp", ".cu", ".cuh")]


def included_folders(path):
    return set(re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE))


def may_use(layer):
    return {layer, *LAYERS[LAYERS.index(layer) :]} - (set(FRONT_ENDS) - {layer})


def symbols(*arguments):
    listing = subprocess.run(["nm", *arguments], capture_output=True, text=True, check=True)
    return [line[17:].split(" ", 1) for line in listing.stdout.splitlines()]


def test_includes_go_down_the_layers():
    assert {path.name for path in HOST.iterdir() if path.is_dir()} == {*LAYERS, "include"}
    for layer in LAYERS:
        for path in sources(HOST / layer):
            assert included_folders(path) & set(LAYERS) <= may_use(layer), path
    for path in sources(ROOT / "kernels"):
        assert included_folders(path) <= {"core", "cpu", "cuda"}, path
        assert "#include <linprobe/" not in path.read_text(), path


def test_calls_go_down_the_layers_too():
    """Every layer may include the public headers, which would hide a call upwards."""
    defined, used = {}, {}
    for layer in set(LAYERS) - {"python"}:
        units = list((ROOT / "build/host").glob(f"CMakeFiles/*/Unity/unity_{layer}_*cxx.cxx.o"))
        found = [symbol for unit in units for symbol in symbols(unit)]
        assert found, layer
        defined |= {name: layer for kind, name in found if kind == "T"}
        used[layer] = [name for kind, name in found if kind == "U"]
    for layer, names in used.items():
        assert [name for name in names if defined.get(name, layer) not in may_use(layer)] == []


def test_python_modules_have_no_cycle():
    imports = {}
    for path in (HOST / "python/linprobe").glob("*.py"):
        nodes = [n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)]
        imports[path.stem] = {node.module for node in nodes if node.level == 1 and node.module}
    assert "_laws" in imports["_compute"]
    graphlib.TopologicalSorter(imports).prepare()


def test_the_library_exports_its_public_functions_and_no_others():
    headers = "".join(path.read_text() for path in (HOST / "include/linprobe").iterdir())
    declared = set(re.findall(r"(\w+)\(", re.sub(r"//.*", "", headers)))
    listed = symbols("-DC", "--defined-only", ROOT / "build/lib/liblinprobe.so")
    exported = set()
    for name in (name for kind, name in listed if kind == "T" or "(" in name):
        match = re.match(r"linprobe::(?:[A-Z]\w+::)?(\w+)[(\[]", name)
        assert match and match[1] in declared, name
        exported.add(match[1])
    free_functions = re.findall(r"^(?!inline|using)\w[\w:<>]* (\w+)\(", headers, re.MULTILINE)
    assert len(free_functions) > 50 and set(free_functions) <= exported


def test_each_file_opens_with_what_it_does():
    for folder in "bench", "host", "kernels", "tests":
        assert [p for p in sources(ROOT / folder) if not p.read_text().startswith("// ")] == []


def test_the_library_names_arguments_that_the_program_can_turn_into_flags(linprobe):
    words = set(re.findall(r"[\w-]+", linprobe("--print bash")))
    renamed = set(re.findall(r'\{"([\w()]+)", "', (HOST / "cli/wording.cpp").read_text()))
    for path in (path for layer in LAYERS[len(FRONT_ENDS) :] for path in sources(HOST / layer)):
        code = re.sub(r"^\s*//.*|///<.*", "", path.read_text(), flags=re.MULTILINE)
        for text in re.findall(r'"((?:[^"\\\n]|\\.)*)"', code):
            if "formats" not in path.parts:
                assert not re.search(r"--[a-z]|'linprobe ", text), (path, text)
            for name in set(re.findall(r"`([\w()]+)`", text)) - renamed:
                word = name[:-2] if name.endswith("()") else "--" + name.replace("_", "-")
                assert word in words, (path, name)

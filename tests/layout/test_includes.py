"""Every file includes the library headers that it uses, itself or through the project's headers.

A compiler cannot show this. In the unity build a neighbour's includes hide a missing one, and so
do those inside the standard library, which change with each of its versions.
"""

import functools
import re
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
INCLUDE_PATH = [ROOT / folder for folder in ("host", "host/include", "kernels", "tests", "bench")]


def declaring_headers():
    headers = {}
    for line in (HERE / "library-headers.txt").read_text().splitlines():
        header, *names = line.split()
        for name in names if header != "#" else []:
            headers.setdefault(name if "::" in name else f"std::{name}", []).append(header)
    return headers


@functools.cache
def parsed(path):
    """Returns a file's includes of the project, its other includes, and its library names."""
    text = path.read_text()
    own, others = set(), set()
    for name in re.findall(r'^#include [<"](.*)[>"]', text, re.MULTILINE):
        found = [folder / name for folder in INCLUDE_PATH if (folder / name).is_file()]
        own.add(found[0]) if found else others.add(name)
    code = re.sub(r'"(?:[^"\\\n]|\\.)*"|//.*', "", text)
    return own, others, set(re.findall(r"\b(?:std|fmt)::\w+", code))


def with_its_headers(path):
    files, unread = set(), {path}
    while unread:
        files |= unread
        unread = {header for file in unread for header in parsed(file)[0]} - files
    return files


def missing_includes(path, headers):
    """Returns each name that lacks its header, with that header, or None if the name is new."""
    files = with_its_headers(path)
    included = {name for file in files for name in parsed(file)[1]}
    # An -inl.hpp file is no header of its own, but a part of the files that include it.
    parts = [file for file in files if file == path or file.name.endswith("-inl.hpp")]
    used = {name for file in parts for name in parsed(file)[2]}
    lacking = [name for name in used if included.isdisjoint(headers.get(name, []))]
    return {name: headers.get(name, [None])[0] for name in lacking}


def test_every_file_includes_what_it_uses():
    headers = declaring_headers()
    files = {path for folder in INCLUDE_PATH for path in folder.rglob("*")}
    sources = [path for path in files if re.search(r"(?<!-inl)\.([ch]pp|cuh?)$", path.name)]
    missing = {str(path.relative_to(ROOT)): missing_includes(path, headers) for path in sources}
    assert len(missing) > 200 and {name: lack for name, lack in missing.items() if lack} == {}


def test_a_missing_include_is_found(tmp_path):
    source = tmp_path / "source.cpp"
    source.write_text(
        '#include <fmt/format.h>\n#include "core/portable.hpp"\n'
        "std::uint32_t a = std::min(1, 2);  // std::sort\nauto b = fmt::join(std::novel);\n"
    )
    assert missing_includes(source, declaring_headers()) == {
        "std::min": "algorithm",
        "fmt::join": "fmt/ranges.h",
        "std::novel": None,
    }

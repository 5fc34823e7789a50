"""A gzip file may be padded with zeros, as tapes and `dd conv=sync` leave it."""

import gzip

import pytest


@pytest.mark.parametrize("zeros", [1, 511, 600_000])
@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("verify padded.gz", "6\n6\n3\n1\n"),
        ("check padded.gz -m 64", "70\n9\n300\n1\n"),
        ("biject --parking @padded.gz", "1,1,2"),
    ],
)
def test_only_zeros_may_follow_the_last_member(linprobe, zeros, command, text):
    path = linprobe.folder / "padded.gz"
    packed = gzip.compress(text[:4].encode()) + gzip.compress(text[4:].encode())
    path.write_bytes(packed)
    expected = linprobe(command)
    path.write_bytes(packed + bytes(zeros))
    assert linprobe(command) == expected
    for garbage in bytes(zeros) + b"x", bytes(zeros) + packed, b"xyz":
        path.write_bytes(packed + garbage)
        assert "gzip data" in linprobe.error(command)

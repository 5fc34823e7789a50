"""The commands and the files to which the README and the manual send a reader exist."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_commands_in_the_readme_tables_are_accepted(linprobe):
    (linprobe.folder / "hashes.txt").write_text("".join(f"{k}\n" for k in range(100)))
    commands = re.findall(r"\| `linprobe ([^`]+)`", (ROOT / "README.md").read_text())
    assert len(commands) > 8
    for command in commands:
        linprobe(command if "--formula" in command else command + " --plan")


def test_the_commands_page_has_every_command_and_option(linprobe):
    page = (ROOT / "docs/commands.md").read_text()
    listed = linprobe("--help").split("Commands:")[1].split("\n\n")[0]
    commands = re.findall(r"^  ([a-z]+) ", listed, re.MULTILINE)
    assert len(commands) > 15
    for command in commands:
        assert re.search(rf"\[[^]]*`{command}`[^]]*\]\(#", page), command
        for option in re.findall(r"--[a-z-]+", linprobe(f"help {command}")):
            assert re.search(rf"{option}[` ]", page), (command, option)


def test_the_algorithms_page_names_real_files():
    files = re.findall(r"`((?:host|kernels)/[^`]+)`", (ROOT / "docs/algorithms.md").read_text())
    assert len(files) > 40
    assert [name for name in files if not (ROOT / name).is_file()] == []

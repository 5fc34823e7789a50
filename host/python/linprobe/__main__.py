"""The linprobe command: hands the process over to the program that the wheel carries."""

import os
import sys
from pathlib import Path

from . import _core


def main() -> None:
    os.execv(Path(_core.__file__).with_name("linprobe-program"), ["linprobe", *sys.argv[1:]])


if __name__ == "__main__":
    main()

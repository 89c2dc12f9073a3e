"""Runs the NumPy listing of docs/command-line.md, and checks it against the command line.

The commands are the ones that the page shows. The argument is the program to run them with.
"""

import contextlib
import io
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/command-line.md").read_text()
PROGRAM = Path(sys.argv[1]).resolve()


def documented(command: str) -> str:
    [line] = re.findall(rf"^    arnoldi-explorer ({command} www/.*)$", PAGE, re.MULTILINE)
    arguments = [ROOT / word if word.startswith("www/") else word for word in shlex.split(line)]
    return subprocess.check_output([PROGRAM, *arguments], text=True)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    documented("matrices")
    [listing] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    names: dict = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(listing, names)
    os.chdir(ROOT)

ritz = [complex(*point) for point in json.loads(documented("study"))["ritz"]]
assert len(ritz) == len(names["ritz"])
assert abs(np.subtract.outer(ritz, names["ritz"])).min(axis=1).max() < 1e-12, names["ritz"]

header, *_, last = (line.split(",")[1:] for line in documented("run").splitlines())
ours = dict(zip(header, map(float, last), strict=True))
theirs = dict(zip(names["labels"], names["x"], strict=True))
np.testing.assert_allclose([theirs[label] for label in ours], list(ours.values()), rtol=1e-9)
print("1 passed, 0 failed")

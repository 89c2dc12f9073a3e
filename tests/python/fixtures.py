"""Writes or checks the reference fixtures. Run it through scripts/fixtures.

PRESET.csv holds the deck's .print probes on its .tran grid, rounded to 16 digits. study.csv holds
the structured method's single-step errors: to add a case, add a row with any error and run
`scripts/fixtures study`. No script makes the other fixtures.
"""

import sys

import numpy as np
from deck import ROOT
from study import study
from waveforms import waveforms

FOLDER = ROOT / "tests/fixtures"
PRESETS = sorted(path.stem for path in (ROOT / "www/presets").glob("*.cir"))
# Two units in the last of sixteen digits, and in the last of four.
WAVEFORM_TOLERANCE, STUDY_TOLERANCE = 2e-15, 2e-3

Table = list[list[str]]


def read(name: str) -> Table:
    return [line.split(",") for line in (FOLDER / f"{name}.csv").read_text().splitlines()]


def agrees(name: str, made: Table) -> bool:
    stored = read(name)
    if (made[0], len(made)) != (stored[0], len(stored)):
        print(f"{name}: the columns or the number of rows differ")
        return False
    if name == "study":
        new, old = (np.float64([row[-1] for row in table[1:]]) for table in (made, stored))
        difference, tolerance = np.max(abs(new / old - 1)), STUDY_TOLERANCE
    else:
        new, old = np.float64(made[1:]), np.float64(stored[1:])
        difference, tolerance = np.max(abs(new - old) / abs(old).max(axis=0)), WAVEFORM_TOLERANCE
    print(f"{name}: differs by {difference:.1e}, where {tolerance:.0e} is allowed")
    return difference <= tolerance


def main(arguments: list[str]) -> int:
    names = [name for name in arguments if name not in ("--check", "small")]
    if "small" in arguments:
        names += [it for it in PRESETS if it != "mesh507"]
        names += ["study"]
    failed = 0
    for name in names:
        if name not in [*PRESETS, "study"]:
            sys.exit(f"error: there is no www/presets/{name}.cir")
        if "--check" in arguments and not (FOLDER / f"{name}.csv").exists():
            sys.exit(f"error: there is no tests/fixtures/{name}.csv to check")
        made = study(read(name)) if name == "study" else waveforms(name)
        if "--check" in arguments:
            failed += not agrees(name, made)
        else:
            (FOLDER / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in made))
    if "--check" in arguments:
        print(f"{len(names) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

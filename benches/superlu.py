"""The field's baseline: the trapezoidal rule at the deck's step, with one SuperLU factorization.

Reads IBM's power grid benchmarks (R, L, C, DC voltage sources, pulsed current sources) and prints
the probes as CSV.
"""

import sys

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import splu


class Grid:
    """C x' + G x = bias + loads · pulses(t). Unknown 0 is the ground, dropped at the end."""

    def __init__(self, lines):
        self.index = {"0": 0}
        self.c, self.g, self.loads, self.pulses, self.volts = [], [], [], [], {}
        for line in lines:
            name, *fields = line.lower().translate(str.maketrans("(),", "   ")).split() or ["*"]
            if name == ".tran":
                self.step, self.stop = map(float, fields[:2])
            elif name == ".print":
                self.probes = fields[2::2]
            elif name[0] not in "*.":
                self.stamp(name, fields)

    def unknown(self, name):
        return self.index.setdefault(name, len(self.index))

    def stamp(self, name, fields):
        a, b, value = self.unknown(fields[0]), self.unknown(fields[1]), float(fields[2])
        if name[0] in "rc":
            terms, value = (self.g, 1 / value) if name[0] == "r" else (self.c, value)
            terms += [(a, a, value), (b, b, value), (a, b, -value), (b, a, -value)]
        elif name[0] == "i":
            self.loads += [(a, len(self.pulses), -1), (b, len(self.pulses), 1)]
            self.pulses.append([float(field) for field in fields[4:]])
        else:
            branch = self.unknown(f"i({name})")
            self.g += [(a, branch, 1), (b, branch, -1), (branch, a, -1), (branch, b, 1)]
            if name[0] == "l":
                self.c.append((branch, branch, value))
            else:
                self.volts[branch] = -value

    def matrix(self, terms, width):
        rows, columns, values = zip(*terms, strict=True)
        return coo_matrix((values, (rows, columns)), (len(self.index), width)).tocsr()[1:]


def simulate(grid):
    size = len(grid.index)
    c, g = (grid.matrix(terms, size)[:, 1:] for terms in (grid.c, grid.g))
    loads = grid.matrix(grid.loads, len(grid.pulses))
    bias = np.zeros(size)
    bias[list(grid.volts)] = list(grid.volts.values())
    low, high, delay, rise, fall, width, period = np.array(grid.pulses).T

    def sources(time):
        phase = np.maximum(time - delay, 0) % period
        shape = np.clip(phase / rise, 0, 1) - np.clip((phase - rise - width) / fall, 0, 1)
        return bias[1:] + loads @ (low + (high - low) * shape)

    probes = [grid.index[node] - 1 for node in grid.probes]
    implicit = splu((2 / grid.step * c + g).tocsc())
    explicit = 2 / grid.step * c - g
    before = sources(0)
    x = splu(g.tocsc()).solve(before)
    yield [0, *x[probes]]
    for count in range(1, round(grid.stop / grid.step) + 1):
        now = sources(count * grid.step)
        x = implicit.solve(explicit @ x + before + now)
        before = now
        yield [count * grid.step, *x[probes]]


def main():
    with open(sys.argv[1], encoding="ascii") as deck:
        grid = Grid(deck)
    print("time", *(f"v({node})" for node in grid.probes), sep=",")
    for row in simulate(grid):
        print(*row, sep=",")


if __name__ == "__main__":
    main()

"""A preset's waveforms, by backward Euler with 2^70 steps to an interval, in 320-bit arithmetic.

An interval is the time between two rows, divided further if a source has a corner between them.
The sources are states of the same linear system, so one step is a matrix, and 70 squarings of it
cross an interval. The rule's error is then some 1e-21 of each mode's change in an interval.
"""

import math
from fractions import Fraction

from deck import ZERO, Deck, Entries
from flint import arb, arb_mat, ctx

SQUARINGS = 70
ctx.prec = 320


def real(value: Fraction) -> arb:
    return (arb(value.numerator) / value.denominator).mid()


def matrix(entries: Entries, rows: int, columns: int) -> arb_mat:
    dense = arb_mat(rows, columns)
    for place, value in entries.items():
        dense[place] = real(value)
    return dense


def solve(left: arb_mat, right: arb_mat) -> arb_mat:
    return left.solve(right, algorithm="approx").mid()


def start(deck: Deck) -> arb_mat:
    size, count = len(deck.unknowns), len(deck.sources)
    levels = {(k, 0): source.line(ZERO) for k, source in enumerate(deck.sources)}
    u = matrix(deck.b, size, count) * matrix(levels, count, 1)
    c, g = matrix(deck.c, size, size), matrix(deck.g, size, size)
    if not deck.uic:
        return solve(g, u)
    # One very short step makes the algebraic unknowns consistent.
    moment = real(deck.step / 4**SQUARINGS)
    return solve(c + moment * g, matrix(deck.charge, size, 1) + moment * u)


def propagator(deck: Deck, interval: Fraction) -> arb_mat:
    """Acts on the unknowns, then on each source's level, slope, sine and cosine."""
    size = len(deck.unknowns)
    total = size + 4 * len(deck.sources)
    c, g = matrix(deck.c, total, total), matrix(deck.g, total, total)
    for k in range(size, total):
        c[k, k] = 1
    for (row, k), value in deck.b.items():
        g[row, size + 4 * k] = g[row, size + 4 * k + 2] = -real(value)
    for k, source in enumerate(deck.sources):
        level, slope, sine, cosine = range(size + 4 * k, size + 4 * k + 4)
        omega = 2 * arb.pi() * real(source.frequency)
        g[level, slope], g[sine, cosine], g[cosine, sine] = -1, -omega, omega
    power = solve(c + real(interval / 2**SQUARINGS) * g, c)
    for _ in range(SQUARINGS):
        power = (power * power).mid()
    return power


def waveforms(name: str) -> list[list[str]]:
    deck = Deck(name)
    corners = [time for source in deck.sources for time, _ in source.points]
    per_row = math.lcm(*((time / deck.step).denominator for time in corners))
    interval = deck.step / per_row
    advance, x = propagator(deck, interval), start(deck).entries()
    rows = [["time", *deck.probes]]
    for index in range(deck.stop // interval + 1):
        time = index * interval
        if index % per_row == 0:
            values = [time, *(x[deck.unknowns[probe]] for probe in deck.probes)]
            rows.append([f"{float(value):.16g}" for value in values])
        for source in deck.sources:
            level = source.line(time)
            slope = (source.line(time + interval) - level) / interval
            turn = real(2 * source.frequency * time).sin_cos_pi()
            x += [real(level), real(slope), *(real(source.amplitude) * it for it in turn)]
        x = (advance * arb_mat(len(x), 1, x)).mid().entries()[: len(deck.unknowns)]
    return rows

"""A tournament with every outcome listed, and the makers straight from their definitions. It shares no code."""

from collections import defaultdict
from itertools import product

import mpmath
import numpy as np

mp = mpmath.MPContext()
mp.dps = 40


class Enumerated:
    """Every way in which a draw can go. `table` has each team's chance of getting through each round."""

    def __init__(self, places, table=None):
        self.teams = [name for name in places if name != "-"]
        self.rounds = len(places).bit_length() - 1
        outcomes = [(games, champion) for games, champion in self._played(places)]
        self.outcomes = [games for games, _ in outcomes]
        self.lost_in = {team: np.full(len(outcomes), self.rounds) for team in self.teams}
        self.lost_to = {team: np.full(len(outcomes), -1) for team in self.teams}
        for index, games in enumerate(self.outcomes):
            for round, winner, loser in games:
                self.lost_in[loser][index], self.lost_to[loser][index] = round, self.teams.index(winner)
        self.weights = np.ones(len(outcomes)) if table is None else self._top_down(places, table)
        self.left = np.ones(len(outcomes), bool)
        self.levels = np.zeros(len(outcomes), np.int64)

    def _played(self, places):
        if len(places) == 1:
            return [((), None if places[0] == "-" else places[0])]
        half, round, found = len(places) // 2, len(places).bit_length() - 2, []
        for (upper, one), (lower, other) in product(self._played(places[:half]), self._played(places[half:])):
            if one is None or other is None:
                found.append((upper + lower, one or other))
            else:
                found += [((*upper, *lower, (round, *pair)), pair[0]) for pair in ((one, other), (other, one))]
        return found

    def _top_down(self, places, table):
        rows, weights = {team: [1, *row] for team, row in zip(self.teams, table, strict=True)}, 1.0
        for team, row in rows.items():
            ends = []
            for round in range(self.rounds):
                first = places.index(team) >> round << round
                side = [rows[name] for name in places[first : first + 2**round] if name != "-"]
                ends.append((row[round] - row[round + 1]) / (sum(own[round] - own[round + 1] for own in side) or 1))
            weights = weights * np.array([*ends, row[-1]])[self.lost_in[team]]
        return weights

    def reaches(self, team, left):
        return self.lost_in[team] >= self.rounds - (left.bit_length() - 1)

    def beats(self, winner, loser):
        return self.lost_to[loser] == self.teams.index(winner)

    def random_formula(self, generator, depth=2):
        """Make up a formula, and return its text with its truth in every outcome."""
        if not depth or generator.random() < 0.25:
            one, other = generator.sample(self.teams, 2)
            left = 2 ** generator.randrange(self.rounds)
            return generator.choice(
                [
                    (f"reaches({one}, {left})", self.reaches(one, left)),
                    (f"not reaches({one}, {left})", ~self.reaches(one, left)),
                    (f"beats({one}, {other})", self.beats(one, other)),
                    (one, self.reaches(one, 1)),
                ]
            )
        parts = [self.random_formula(generator, depth - 1) for _ in range(generator.randint(2, 3))]
        texts, truths = zip(*parts, strict=True)
        count, listed = np.sum(truths, 0), ", ".join(texts)
        return generator.choice(
            [
                (f"({' | '.join(texts)})", count > 0),
                (f"({' & '.join(texts)})", count == len(texts)),
                (f"atleast(2, {listed})", count >= 2),
                (f"exactly(1, {listed})", count == 1),
            ]
        )

    def open_formula(self, generator):
        """Make up a formula that the news has not decided."""
        while True:
            text, truth = self.random_formula(generator)
            if truth[self.left].any() and not truth[self.left].all():
                return text, truth

    def masses(self, pays=1):
        """Add up the weight at each level of shares, times what something pays."""
        levels, places = np.unique(self.levels[self.left], return_inverse=True)
        totals = np.bincount(places, (self.weights * pays)[self.left])
        return defaultdict(int, {int(level): mp.mpf(total) for level, total in zip(levels, totals, strict=True)})


class Defined:
    """A maker that keeps the mean of its utility, over the outcomes that are left, where it was."""

    def __init__(self, name, depth, tournament):
        self.tournament, power = tournament, int(name.partition(":")[2] or 1)
        self.utility, self.marginal = {
            "clum": (mp.log, lambda reserve: 1 / reserve),
            "lmsr": (lambda reserve: -mp.exp(-reserve / depth), lambda reserve: mp.exp(-reserve / depth)),
        }.get(name, (lambda reserve: -(reserve ** (1 - power)), lambda reserve: reserve**-power))
        self._is_positive = name != "lmsr"
        self.value = mp.mpf(power * depth * self._is_positive)
        self.reset()

    def _mean(self, value, masses):
        return mp.fsum(mass * self.utility(value - level) for level, mass in masses.items()) / mp.fsum(masses.values())

    def reset(self):
        self._target = self._mean(self.value, self.tournament.masses())

    def solve(self):
        """Find C again, and return its rise."""
        masses, before = self.tournament.masses(), self.value
        top = max(masses)
        low, high = mp.mpf(top if self._is_positive else min(masses) - 10**4), mp.mpf(top + 10**4)
        for _ in range(60):
            self.value = (low + high) / 2
            low, high = (low, self.value) if self._mean(self.value, masses) > self._target else (self.value, high)
        return float(self.value - before)

    def price(self, pays):
        def total(masses):
            return mp.fsum(mass * self.marginal(self.value - level) for level, mass in masses.items())

        return float(total(self.tournament.masses(pays)) / total(self.tournament.masses()))

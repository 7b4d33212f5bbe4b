"""Seeded networks of periodic loops beside clocks that they never reset, and brute force on them.

Nothing here imports imitpy. Every bound is closed and reads one clock, so time may advance in the steps of
which all the constants are multiples. Stopwatches break that rule, so with them each edge has one exact date.
"""

import itertools
import random
from fractions import Fraction
from functools import cache

from tests.oracle.integer_time import RELATIONS
from tests.oracle.networks import Bound, Edge, Location, Network
from tests.oracle.regions import has_lasso

CLOCKS = ("x", "z", "y")  # one for each automaton, and one for deadlines
LATEST = 9  # of the constants


def ring_network(seed):
    rng = random.Random(f"rings {seed}")
    punctual = rng.random() < 0.25

    def period():
        return rng.choice(["p", "q", "q", 0, 1, 2, 3])

    def deadline(*relations):
        return Bound("y", rng.choice(relations), rng.choice(["p", "p", "q", rng.randint(4, LATEST)]))

    def location(clock, index, size):
        least = period()
        most = least if punctual or rng.random() < 0.5 else period()
        invariant = [Bound(clock, "<=", most)] * (punctual or rng.random() < 0.7)
        invariant += [deadline("<=")] * (rng.random() < 0.3)
        edges = []
        for target in [(index + 1) % size, *rng.choices(range(size), k=rng.choice([0, 1, 1, 2]))]:
            guard = [Bound(clock, ">=", least)] * (punctual or rng.random() < 0.75)
            guard += [deadline("<=", ">=", ">=", "=")] * (rng.random() < (0.6 if edges else 0.2))
            resets = [(clock, 0)] * (punctual or rng.random() < 0.85) + [("y", 0)] * (rng.random() < 0.12)
            action = "tick" if rng.random() < 0.25 else None
            edges.append(Edge(tuple(guard), None, action, tuple(resets), False, target))
        return Location(tuple(invariant), False, tuple(edges), "stop{y}" * (punctual and rng.random() < 0.4))

    sizes = [rng.randint(1, 3), *[rng.randint(1, 2)] * (rng.random() < 0.4)]
    automata = tuple(
        tuple(location(clock, index, size) for index in range(size))
        for clock, size in zip(CLOCKS, sizes, strict=False)
    )
    return Network(automata, CLOCKS, (0, rng.randrange(sizes[0])))


def text(network):
    """The model, with no upper bound on its parameters."""
    return network.text().replace(" & p <= 3", "").replace(" & q <= 3", "")


class Grid:
    """A network at one valuation. A state is `(locations, clock values in steps)`."""

    def __init__(self, network, point):
        self.network, self.values = network, dict(zip("pq", map(Fraction, point), strict=True))
        self.scale = self.values["p"].denominator * self.values["q"].denominator
        self.initial = ((0,) * len(network.automata), (0,) * len(CLOCKS))
        self.parties = [index for index in range(len(network.automata)) if network.actions(index)]
        self.limit = cache(lambda limit: int(self.values.get(limit, limit) * self.scale))
        # A clock need not count past the bounds that read it.
        bounds = [b for a in network.automata for at in a for b in at.invariant]
        bounds += [b for a in network.automata for at in a for edge in at.edges for b in edge.guard]
        self.caps = [1 + max([0, *(self.limit(b.limit) for b in bounds if b.clock == c)]) for c in CLOCKS]
        self.jumps, self.tick = cache(self.jumps), cache(self.tick)

    def holds(self, bounds, clocks):
        return all(RELATIONS[b.relation](clocks[CLOCKS.index(b.clock)], self.limit(b.limit)) for b in bounds)

    def places(self, locations):
        return [automaton[index] for automaton, index in zip(self.network.automata, locations, strict=True)]

    def entered(self, locations, clocks):
        allowed = all(self.holds(place.invariant, clocks) for place in self.places(locations))
        return [(tuple(locations), tuple(clocks))] * allowed

    def tick(self, state):
        rates = (1, 1, not any(place.timing for place in self.places(state[0])))
        return self.entered(state[0], list(map(min, map(sum, zip(state[1], rates, strict=True)), self.caps)))

    def jumps(self, state):
        """Each `(edges, next state)`, where an edge is an automaton and a position in its location."""
        places = self.places(state[0])

        def offers(index, action):
            edges = enumerate(places[index].edges)
            return [(index, n) for n, e in edges if e.action == action and self.holds(e.guard, state[1])]

        moves = [(offer,) for index in range(len(places)) for offer in offers(index, None)]
        moves += filter(None, itertools.product(*(offers(index, "tick") for index in self.parties)))
        found = []
        for move in moves:
            locations, clocks = list(state[0]), list(state[1])
            for index, position in move:
                locations[index] = (edge := places[index].edges[position]).target
                for clock, _ in edge.resets:
                    clocks[CLOCKS.index(clock)] = 0
            found += [(move, after) for after in self.entered(locations, clocks)]
        return found

    def has_cycle(self, visits):
        """Whether an infinite run leaves each `(automaton, location)` infinitely often."""

        def steps(state):
            marks = {"jump", *enumerate(state[0])}
            return [(marks, after) for _, after in self.jumps(state)] + [((), s) for s in self.tick(state)]

        return has_lasso(self.initial, steps, ["jump", *visits])

    def extensions(self, states):
        """The states after any delay and then each move."""
        found, seen, pending = {}, set(states), list(states)
        while pending:
            state = pending.pop()
            for move, after in self.jumps(state):
                found.setdefault(move, set()).add(after)
            for later in set(self.tick(state)) - seen:
                seen.add(later)
                pending.append(later)
        return {move: frozenset(after) for move, after in found.items()}


def same_traces(first, second):
    pending = [(frozenset([first.initial]), frozenset([second.initial]))]
    seen = set(pending)
    while pending:
        mine, theirs = pending.pop()
        mine, theirs = first.extensions(mine), second.extensions(theirs)
        if mine.keys() != theirs.keys():
            return False
        pairs = {(mine[move], theirs[move]) for move in mine} - seen
        seen |= pairs
        pending += pairs
    return True

"""Random small models, each with a second statement of itself in plain Python and exact fractions."""

import math
import random as randoms
from fractions import Fraction
from itertools import product

import quboid as qb

SCALES = [1, 1, 1, Fraction(1, 10), Fraction(1, 3), 10**9]


class Case:
    def __init__(self, seed, variables=3, degree=3, soft=True, predicates=True, kinds="bbbsir"):
        self.random = random = randoms.Random(seed)
        self.model, self.variables, self.domains = qb.Model(), [], []
        for number in range(random.randint(2, variables)):
            self.declare(f"v{number}", random.choice(kinds))
        self.maximize, self.degree, self.rules = random.random() < 0.5, degree, []
        self.objective = self.polynomial(random.choice([1, 1, Fraction(1, 10)]), random.randint(1, degree))
        (self.model.maximize if self.maximize else self.model.minimize)(self.objective(self.variables, float))
        for _ in range(random.randint(1, 3)):
            weight = random.choice([1, 2.5]) if soft and random.random() < 0.2 else None
            (self.predicate if predicates and random.random() < 0.25 else self.row)(weight)

    def declare(self, name, kind):
        lower, steps = self.random.randint(-3, 2), self.random.randint(0, 3)
        variable, domain = {
            "b": lambda: (self.model.binary(name), [0, 1]),
            "s": lambda: (self.model.spin(name), [-1, 1]),
            "i": lambda: (self.model.integer(name, lower=lower, upper=lower + steps), range(lower, lower + steps + 1)),
            "r": lambda: (self.model.real(name, lower=0.1, upper=0.7, step=0.3), [Fraction(k, 10) for k in (1, 4, 7)]),
        }[kind]()
        self.variables.append(variable)
        self.domains.append(domain)

    def polynomial(self, scale, degree):
        places, coefficient = range(len(self.variables)), lambda: scale * self.random.choice([-7, -3, -1, 1, 1, 2, 5])
        terms = [(coefficient(), [place]) for place in places if place == 0 or self.random.random() < 0.8]
        terms += [(coefficient(), self.random.choices(places, k=size)) for size in range(2, degree + 1)]
        return lambda values, kind=Fraction: sum(kind(c) * math.prod(values[i] for i in own) for c, own in terms)

    def row(self, weight):
        scale = self.random.choice(SCALES[:-1] if weight else SCALES)
        terms = self.polynomial(scale, min(self.degree, self.random.choice([1, 1, 1, 2, 3])))
        one, other = sorted(terms([self.random.choice(domain) for domain in self.domains]) for _ in range(2))
        ends = [(one, one), (one, other), (-math.inf, other + Fraction(scale) / 2), (one, math.inf)]
        (low, high), power = self.random.choice(ends), self.random.choice([1, 2])
        constraint = terms(self.variables, float).between(float(low), float(high))
        self.model.add(constraint, weight=weight, penalty="quadratic" if weight and power == 2 else "linear")
        self.rules.append((weight, lambda values: max(0, low - terms(values), terms(values) - high) ** power))

    def predicate(self, weight):
        places = [place for place, domain in enumerate(self.domains) if len(domain) == 2 and domain[1] - domain[0] <= 2]
        self.random.shuffle(places)
        allowed = {point for point in product(*(self.domains[place] for place in places)) if self.random.random() < 0.7}
        self.model.require(lambda *point: point in allowed, [self.variables[place] for place in places], weight=weight)
        self.rules.append((weight, lambda values: tuple(values[place] for place in places) not in allowed))

    def optima(self):
        """The best objective, and the points that have it; None and nothing if no point is valid."""
        sense, costs = -1 if self.maximize else 1, {}
        for point in product(*self.domains):
            if not any(miss(point) for weight, miss in self.rules if weight is None):
                softly = sum(Fraction(weight) * miss(point) for weight, miss in self.rules if weight)
                costs[rounded(point)] = sense * self.objective(point) + softly
        least = min(costs.values(), default=None)
        return least and float(sense * least), {point for point, cost in costs.items() if cost == least}


def rounded(point):
    return tuple(round(float(value), 9) for value in point)

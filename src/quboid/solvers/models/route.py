"""Solving a model through its QUBO: sample, decode, check, and tune the weights over rounds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from quboid.compiler.compiled import Compiled, Decoder
from quboid.model.qubo import Qubo
from quboid.model.solution import Samples, Solution
from quboid.progress import Clock
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.models.incumbent import Incumbent
from quboid.solvers.models.tuning import Tuner
from quboid.solvers.qubos import solve_qubo
from quboid.solvers.task import Solver

READS, FIRST_SWEEPS, ROUNDS_IN_TIME = 32, 30, 50
FIXED_ROUNDS = 20


@dataclass(frozen=True)
class Round:
    compiled: Compiled
    bits: Bits
    decoded: list[Solution]
    counts: np.typing.NDArray[np.int64]

    @property
    def feasible_share(self) -> float:
        return float(self.counts @ [solution.feasible for solution in self.decoded] / self.counts.sum())


@dataclass(frozen=True)
class Sampling:
    """How the samples of a QUBO fared. None of them was repaired."""

    compiled: Compiled
    """With the weights that gave the best sample, or the last weights if no sample was valid."""
    rounds: int
    samples: int
    feasible_share: float
    repaired: Solution | None = None
    """On request, what the local search made of the samples."""

    @property
    def qubo(self) -> Qubo:
        return self.compiled.qubo

    @property
    def slack(self) -> int:
        return self.compiled.slack

    @property
    def decoder(self) -> Decoder:
        return self.compiled.decoder


def rounds_of(compiled: Compiled, solver: Solver, incumbent: Incumbent, tuner: Tuner | None) -> Iterator[Round]:
    """Unless the work is fixed, each round's reads are as long as lets some fifty rounds fit in the time."""
    request, control, model = incumbent.request, incumbent.control, incumbent.model
    planned = request.rounds or (FIXED_ROUNDS if request.fixed_work or request.sampler else None)
    pace = control.clock.remaining / (planned or ROUNDS_IN_TIME)
    sweeps, places = request.sweeps or FIRST_SWEEPS, {name: row for row, name in enumerate(model.constraint_names)}
    for number in range(planned) if planned else count():
        reads, clock = request.reads or READS, Clock()
        own = replace(
            request,
            seed=request.seed * 10_007 + number,
            target=None,
            start=None,
            reads=reads,
            sweeps=sweeps,
            samples=reads,
        )
        found = solve_qubo(compiled.qubo, solver, own, control.silent())
        bits, counts, sampling_time = found.samples.vectors.view(np.uint8), found.samples.counts, clock.elapsed
        decoded: list[Solution] = []
        for row in bits:
            if not (decoded and control.over):
                decoded.append(compiled.decoder.solution(row))
                if model.sense * decoded[-1].objective < incumbent.cost:
                    incumbent.offer_checked(decoded[-1])
        if found.status == "optimal" and compiled.exact:
            incumbent.raise_bound(model.sense * decoded[0].objective if decoded[0].feasible else math.inf)
        this = Round(compiled, bits[: len(decoded)], decoded, counts[: len(decoded)])
        yield this
        if control.over or incumbent.is_stale or (found.status == "optimal" and not tuner):
            return
        if tuner:
            broken = np.zeros(len(places))
            for solution, share in zip(decoded, this.counts / this.counts.sum(), strict=True):
                broken[[places[name] for name in solution.violations]] += share
            compiled = tuner.learn(this.bits.repeat(this.counts, 0), this.feasible_share, broken)
        if not request.fixed_work and math.isfinite(pace):
            allowed = max(pace - (clock.elapsed - sampling_time), pace / 3)
            sweeps = int(np.clip(sweeps * min(2, allowed / sampling_time), 4, 10**7))


def through_qubo(
    compiled: Compiled, solver: Solver, incumbent: Incumbent, tune: bool
) -> tuple[Sampling, Samples | None, Round]:
    """Also gives the best distinct valid samples, and the last round."""
    kept, samples, valid, best = incumbent.request.samples, 0, 0.0, math.inf
    found: dict[bytes, tuple[Solution, int]] = {}
    tuned, number, sense = compiled, 0, incumbent.model.sense
    for number, last in enumerate(rounds_of(compiled, solver, incumbent, Tuner(compiled) if tune else None), 1):  # noqa: B007
        samples, valid = samples + int(last.counts.sum()), valid + last.feasible_share * last.counts.sum()
        if incumbent.cost < best or incumbent.solution is None:
            tuned, best = last.compiled, incumbent.cost
        for solution, times in zip(last.decoded, last.counts.tolist(), strict=True):
            if solution.feasible:
                key = solution.vector.tobytes()
                found[key] = solution, times + found.get(key, (None, 0))[1]
        found = dict(sorted(found.items(), key=lambda item: sense * item[1][0].objective)[:kept])
    distinct = None
    if found:
        solutions, counts = zip(*found.values(), strict=True)
        distinct = Samples(
            np.array([s.vector for s in solutions]), np.array([s.objective for s in solutions]), np.array(counts)
        )
    return Sampling(tuned, number, samples, float(valid / samples)), distinct, last

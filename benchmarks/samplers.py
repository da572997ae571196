"""The time that other samplers need to reach a target, each at its best setting."""

import math
from typing import NamedTuple

import dimod
import numpy as np
import openjij
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from dwave.samplers.sa.sampler import default_beta_range

from benchmarks.harness import timed

LONGEST_READ = 0.15  # seconds; lengths grow fourfold until a read takes this long
SECONDS_FOR_A_LENGTH, FEWEST_READS = 0.4, 3
LARGEST_FOR_TABU = 2000  # it holds a full matrix


class Trial(NamedTuple):
    """Reads of one length. A call costs `overhead` once, and `per_read` for each read."""

    peer: str
    length: int
    overhead: float
    per_read: float
    energies: np.ndarray

    def median_time_to(self, energy):
        hits = np.mean(self.energies <= energy + 1e-9 * abs(energy))
        reads = math.inf if not hits else 1 if hits >= 0.5 else math.ceil(math.log(0.5) / math.log1p(-hits))
        return self.overhead + reads * self.per_read


def trials(qubo):
    """For a QUBO that is minimised. The peers get their model, and D-Wave its temperatures, outside the timing."""
    entries = qubo.matrix.tocoo()
    bqm = dimod.BQM(qubo.size, "BINARY")
    bqm.add_linear_from_array(qubo.matrix.diagonal())
    bqm.add_quadratic_from(entry for entry in zip(*entries.coords, entries.data, strict=True) if entry[0] != entry[1])
    bqm.offset, betas = qubo.offset, default_beta_range(bqm.spin)
    annealer, tabu, jij = SimulatedAnnealingSampler(), TabuSampler(), openjij.SASampler()
    peers = {
        "dwave-sa": lambda length, reads: annealer.sample(bqm, num_sweeps=length, num_reads=reads, beta_range=betas),
        "openjij": lambda length, reads: jij.sample(bqm, num_sweeps=length, num_reads=reads, sparse=True),
        "dwave-tabu": lambda length, reads: tabu.sample(bqm, timeout=length // 4, num_reads=reads),
    }
    for peer, sample in peers.items():
        if peer != "dwave-tabu" or qubo.size <= LARGEST_FOR_TABU:
            yield from _ever_longer(peer, sample, bqm)


def _ever_longer(peer, sample, bqm):
    length, per_read = 4, 0.0
    shortest = min(timed(sample, length, 1)[1] for _ in range(2))
    while per_read < LONGEST_READ:
        guess = 4 * per_read or shortest
        reads = int(np.clip(SECONDS_FOR_A_LENGTH / guess, FEWEST_READS, 200))
        samples, seconds = timed(sample, length, reads)
        per_read = max(seconds - shortest, seconds / 50) / reads
        yield Trial(peer, length, max(0.0, min(shortest, seconds - reads * per_read)), per_read, bqm.energies(samples))
        if length > 1000 * len(bqm):
            break
        length *= 4

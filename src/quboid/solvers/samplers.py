"""Samplers that users hand in: a function from a Qubo to rows of bits, or anything with dimod's `sample_qubo`."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from quboid.errors import InputError
from quboid.model.qubo import Qubo
from quboid.solvers.kernels.walker import BEST, Bits
from quboid.solvers.task import Task, kernel_seed


def check_sampler(sampler: Any) -> None:
    if isinstance(sampler, type) or not (sampler is None or callable(sampler) or hasattr(sampler, "sample_qubo")):
        raise InputError("a sampler is a function from a Qubo to rows of bits, or an instance of a dimod sampler")


def sampled(sampler: Any, qubo: Qubo, reads: int | None, seed: int) -> Bits:
    """A row for each read. The sampler always sees a minimisation."""
    if qubo.maximize:
        qubo = Qubo(-qubo.matrix, -qubo.offset, names=qubo.names)
    if hasattr(sampler, "sample_qubo"):
        offered = {"num_reads": reads, "seed": seed % 2**31}
        options = {
            name: value
            for name, value in offered.items()
            if value is not None and name in getattr(sampler, "parameters", ())
        }
        rows = _rows_of(sampler.sample_qubo(Qubo(qubo.matrix).to_dict(), **options), range(qubo.size))
    else:
        rows = _rows_of(sampler(qubo), qubo.names)
    try:
        bits = np.atleast_2d(qubo.checked_bits(rows))
    except InputError as error:
        raise InputError(f"the sampler's answer cannot be used: {error}") from None
    if not len(bits):
        raise InputError("the sampler returned no sample")
    return bits


def _rows_of(answer: Any, names: Sequence[Hashable]) -> Any:
    """From dimod's SampleSet, from a Solution, or as they are."""
    if hasattr(answer, "record"):
        columns = [answer.variables.index(name) for name in names if name in answer.variables]
        return (answer.record.sample[:, columns] > 0).repeat(answer.record.num_occurrences, 0)
    return answer.samples.vectors.repeat(answer.samples.counts, 0) if hasattr(answer, "samples") else answer


def by_sampler(task: Task) -> bool:
    """One call, and its samples as they are."""
    request, landscape = task.request, task.landscape
    for bits in sampled(request.sampler, landscape.qubo, request.reads, kernel_seed(task.random(0))):
        task.offer(bits, float(landscape.walker_at(bits).energies[BEST]))
    return False

"""`QuboidSampler`"""

import secrets
from typing import Any

import dimod
import numpy as np

from quboid.bridges.dimod.models import from_bqm, from_cqm
from quboid.errors import InfeasibleError, InputError
from quboid.solvers.solve import solve

PARAMETERS = "num_reads", "num_sweeps", "beta_range", "seed", "time_limit", "solver", "threads"


class QuboidSampler(dimod.Sampler):  # type: ignore[misc]
    """In place of `SimulatedAnnealingSampler`, and with `sample_cqm` of `LeapHybridCQMSampler`."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        beta_range: tuple[float, float] | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        solver: str | None = None,
        threads: int | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """A row for each read of the annealer, best first. Given only a `time_limit`, the best that `auto` finds.

        Each read ends in a local minimum, so these are no Boltzmann samples. As in Ocean, there is one read of 1,000
        sweeps by default, and without a seed every call differs.
        """
        self.remove_unknown_kwargs(**unknown)
        if beta_range is not None and not (np.shape(beta_range) == (2,) and min(beta_range) > 0):
            raise InputError(f"beta_range must be two numbers above 0, not {beta_range!r}")
        is_search = (
            num_reads is None and num_sweeps is None and (time_limit is not None or solver not in (None, "anneal"))
        )
        reads = 1 if num_reads is None else num_reads
        solution = solve(
            from_bqm(bqm),
            solver or ("auto" if is_search else "anneal"),
            reads=None if is_search else reads,
            sweeps=num_sweeps,
            samples=reads,
            temperatures=None if beta_range is None else (1 / beta_range[0], 1 / beta_range[1]),
            seed=_seed(seed),
            time_limit=time_limit,
            threads=threads,
        )
        bits = solution.samples.vectors.repeat(solution.samples.counts if bqm.variables else reads, 0)
        states = (2 * bits - 1 if bqm.vartype is dimod.SPIN else bits), list(bqm.variables)
        return dimod.SampleSet.from_samples_bqm(states, bqm, info={"status": solution.status})

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        *,
        seed: int | None = None,
        solver: str = "auto",
        threads: int | None = None,
        real_bits: int | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """The best feasible sample. If there is none, the set is empty and its `info` has the reason."""
        self.remove_unknown_kwargs(**unknown)
        try:
            solution = solve(from_cqm(cqm, real_bits), solver, time_limit=time_limit, seed=_seed(seed), threads=threads)
        except InfeasibleError as error:
            info = {key: getattr(error, key) for key in ("status", "reason", "conflict", "seconds")}
            return dimod.SampleSet.from_samples_cqm((np.empty((0, len(cqm.variables))), cqm.variables), cqm, info=info)
        info = {key: getattr(solution, key) for key in ("status", "bound", "seconds")}
        return dimod.SampleSet.from_samples_cqm((solution.vector[None].astype(float), cqm.variables), cqm, info=info)


def _seed(seed: int | None) -> int:
    return secrets.randbits(31) if seed is None else seed

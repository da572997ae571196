"""Ocean's models in both directions, and quboid as an Ocean sampler. Any hashable label is kept."""

from quboid.bridges.extras import needing

with needing("dwave"):
    from quboid.bridges.dimod.models import from_bqm, from_cqm, to_bqm, to_cqm
    from quboid.bridges.dimod.sampler import QuboidSampler

__all__ = ["QuboidSampler", "from_bqm", "from_cqm", "to_bqm", "to_cqm"]

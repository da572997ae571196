"""How a QUBO would lie on a D-Wave chip. This works offline, on the ideal graph with no faulty qubit."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from quboid.bridges.extras import needing
from quboid.errors import InfeasibleError, check_choice, check_kind, check_whole
from quboid.model.qubo import Qubo
from quboid.progress import checked_time_limit

with needing("dwave"):
    import minorminer
    import networkx
    from dwave.graphs import pegasus_graph, zephyr_graph
    from minorminer.busclique import find_clique_embedding

__all__ = ["Embedding", "embed"]

CHIPS = {"pegasus": lambda: pegasus_graph(16), "zephyr": lambda: zephyr_graph(12)}  # Advantage and Advantage2
CLIQUE_SIZES = range(20, 200)  # neither chip holds more, and for a few variables that search can run for minutes


@dataclass(frozen=True)
class Embedding:
    topology: str
    chip_qubits: int
    chains: Mapping[Hashable, tuple[int, ...]] = field(repr=False)
    """The qubits that stand for each variable, by its name."""

    @property
    def qubits(self) -> int:
        return sum(map(len, self.chains.values()))

    @property
    def longest_chain(self) -> int:
        return max(map(len, self.chains.values()), default=0)


def embed(
    qubo: Qubo, topology: Literal["pegasus", "zephyr"] = "pegasus", *, time_limit: float = 10.0, seed: int = 0
) -> Embedding:
    """The smaller of minorminer's embedding and that of a complete graph.

    Raises:
        InfeasibleError: The QUBO is too large for the chip, or no embedding was found in time.
    """
    check_kind("embed", qubo, Qubo)
    check_choice("the topology", topology, CHIPS)
    check_whole("the seed", seed, least=0)
    seconds, chip = checked_time_limit(time_limit), CHIPS[topology]()
    if qubo.size > len(chip) or qubo.couplings > chip.size():
        raise InfeasibleError(
            f"A QUBO of {qubo.size:,} variables and {qubo.couplings:,} couplings cannot fit {topology.title()}, "
            f"which has {len(chip):,} qubits and {chip.size():,} couplers."
        )
    graph = networkx.empty_graph(qubo.size)
    graph.add_edges_from(
        (int(one), int(other)) for one, other in zip(*qubo.matrix.nonzero(), strict=True) if one != other
    )
    found = [chains for chains in _attempts(graph, chip, seconds, seed) if len(chains) == qubo.size]
    if not found:
        raise InfeasibleError(f"No embedding in {topology.title()} was found in {seconds:g} s.", status="unknown")
    best = min(found, key=lambda chains: sum(map(len, chains.values())))
    return Embedding(topology, len(chip), {name: tuple(best[place]) for place, name in enumerate(qubo.names)})


def _attempts(graph: Any, chip: Any, seconds: float, seed: int) -> list[dict[int, Any]]:
    size = len(graph)
    heuristic = minorminer.find_embedding(graph, chip, timeout=min(seconds, 1e9), random_seed=seed % 2**31)
    is_worth_trying = size in CLIQUE_SIZES and (not heuristic or networkx.density(graph) > 0.3)
    return [heuristic, find_clique_embedding(size, chip, seed=seed % 2**31, use_cache=False) if is_worth_trying else {}]

"""On a real cluster of two worker processes, on loopback."""

import os
import socket
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import quboid as qb
from quboid.bridges import dask
from quboid.parallel import spread
from quboid.portfolio.demo import synthetic_market
from quboid.problems.demo import synthetic_model
from quboid.rating.demo import synthetic_book
from quboid.settlement.demo import synthetic_day

random = np.random.default_rng(0)
SPARSE = qb.Qubo(random.integers(-9, 10, (400, 400)) * (random.random((400, 400)) < 0.01))
DENSE = qb.Qubo(random.normal(size=(80, 80)), maximize=True)


@pytest.fixture(scope="module")
def address():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="module")
def cluster(address):
    with dask.executor(address) as executor:
        yield executor


class Counting(Executor):
    """Passes work on. With a `marker`, the worker that takes the third piece dies in the middle of it, once."""

    def __init__(self, executor, marker=None):
        self.executor, self.share, self.marker, self.pieces = executor, executor.share, marker, 0

    def submit(self, work, *arguments):
        self.pieces += 1
        return self.executor.submit(dying, self.marker if self.pieces == 3 else None, work, *arguments)


def dying(marker, work, *arguments):
    result = work(*arguments)
    if marker and not marker.exists():
        marker.touch()
        os._exit(1)
    return result


class Traced:
    """Leaves a line in a file whenever it arrives somewhere."""

    def __init__(self, path):
        self.path = path

    def __setstate__(self, state):
        self.path = state["path"]
        with Path(self.path).open("a") as file:
            print(os.getpid(), file=file)


def process_number(_, piece):
    return os.getpid()


def samples_of(solution):
    return solution.samples.vectors.tolist(), solution.samples.counts.tolist(), solution.objective


@pytest.mark.parametrize(
    ("problem", "solver"),
    [
        (SPARSE, "anneal"),
        (DENSE, "anneal"),
        (DENSE, "tabu"),
        (SPARSE, "auto"),
        (synthetic_model(0), "search"),
        (synthetic_model(0), "qubo"),
    ],
)
def test_fixed_work_gives_the_local_result(cluster, problem, solver):
    work = {"reads": 100, "sweeps": 10, "seed": 3, "samples": 1 if solver == "auto" else 20}
    work |= {"rounds": 3} if solver == "qubo" else {}
    remote = qb.solve(problem, solver, **work, executor=(counting := Counting(cluster)))
    assert samples_of(remote) == samples_of(qb.solve(problem, solver, **work))
    assert counting.pieces > 1


def test_a_worker_that_dies_changes_nothing(cluster, tmp_path):
    work = {"reads": 300, "sweeps": 20, "samples": 300}
    remote = qb.solve(SPARSE, "anneal", **work, executor=Counting(cluster, tmp_path / "died"))
    assert (tmp_path / "died").exists()
    assert samples_of(remote) == samples_of(qb.solve(SPARSE, "anneal", **work))


def test_the_problem_reaches_each_worker_once(cluster, tmp_path):
    workers = set(spread(process_number, Traced(tmp_path / "arrivals"), range(200), cluster))
    assert sorted(map(int, (tmp_path / "arrivals").read_text().split())) == sorted(workers)


def test_the_jobs_give_their_local_results(cluster):
    def results(executor):
        return (
            qb.rate(*synthetic_book(2000), 4, bootstrap=6, executor=executor).stability,
            qb.allocate(**synthetic_market(), frontier=6, executor=executor).frontier,
            qb.settle(**synthetic_day(1500, per_party=1), time_limit=100, executor=executor).objective,
        )

    assert results(counting := Counting(cluster)) == results(None)
    assert counting.pieces > 12


@pytest.mark.parametrize("problem", [DENSE, synthetic_model(0)])
def test_a_timed_search_runs_on_every_worker_too(cluster, problem):
    solution = qb.solve(problem, "search", time_limit=0.5, executor=(counting := Counting(cluster)))
    assert (solution.feasible, counting.pieces >= 1) == (True, True)


def test_any_executor_will_do():
    with ThreadPoolExecutor(2) as executor:
        best = qb.solve(DENSE, time_limit=0.3, executor=executor).objective
    assert best == pytest.approx(qb.solve(DENSE, reads=100).objective)


def test_the_command_takes_an_address(quboid, address):
    work = "solve", "--demo", "--reads", 100, "--sweeps", 10, "--json"
    assert quboid(*work, "--scheduler", address).json["values"] == quboid(*work).json["values"]


def test_an_address_where_nothing_listens_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(qb.InputError, match=f"no Dask scheduler answers at {address}"), dask.executor(address, 0.5):
            pass


class Broken(Executor):
    def submit(self, *_):
        future = Future()
        future.set_exception(BrokenExecutor())
        return future


def test_a_broken_executor_leaves_a_search_its_local_answer_and_fails_fixed_work():
    with pytest.warns(RuntimeWarning, match="found without it"):
        assert qb.solve(DENSE, time_limit=0.1, executor=Broken()).objective > 0
    with pytest.raises(qb.InputError, match="dropped its work"):
        qb.solve(DENSE, "anneal", reads=100, executor=Broken())

"""`quboid compile`"""

from time import perf_counter
from typing import Annotated, Any, Literal

from typer import Option

from quboid.cli import options, output
from quboid.errors import InfeasibleError
from quboid.files import check_outputs


def compile(
    file: options.ProblemFile = None,
    format: options.Format = None,
    instance: options.Instance = 1,
    maximize: options.Sense = None,
    method: options.Methods = None,
    weight: options.Weights = None,
    encode: options.Encodings = None,
    presolve: Annotated[bool, Option(help="Tighten bounds and fix forced variables.")] = True,
    embed: Annotated[
        Literal["pegasus", "zephyr"] | None, Option(help="Count the qubits that it needs on a D-Wave chip, offline.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For finding that embedding.")] = 10.0,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write the QUBO with its decoder, or the model as .lp.")
    ] = None,
    as_json: options.Json = False,
    demo: options.Demo = False,
    seed: options.Seed = 0,
) -> None:
    """Compile a constrained model to a QUBO."""
    source = options.source(file, demo, f"Synthetic model (seed {seed})", "FILE")
    check_outputs([out], [file])
    settings = options.compiler_settings(method, weight, encode)
    from quboid.compiler.driver import compile_model
    from quboid.formats.problems import write
    from quboid.jit import announced_compilation
    from quboid.model.model import as_model
    from quboid.problems.demo import synthetic_model
    from quboid.reports.compilation import compilation_report

    if embed:
        from quboid.bridges import dwave

    model = synthetic_model(seed) if file is None else as_model(options.problem(file, format, instance))
    options.in_sense(model, maximize)
    started = perf_counter()
    try:
        with output.progress_display() as progress, announced_compilation(progress):
            compiled = compile_model(model.flat(), **settings, presolve=presolve)
    except InfeasibleError as error:
        output.refuse(error, as_json, {}, flags=False)
    if compiled.precision_warning:
        output.note(compiled.precision_warning, label="warning")
    seconds = perf_counter() - started
    if out:
        write(model if options.is_lp(out) else compiled, out)
    result: dict[str, Any] = output.compilation(compiled)
    if not as_json:
        output.show(compilation_report(compiled, source))
    if embed:
        try:
            embedding = dwave.embed(compiled.qubo, embed, time_limit=time_limit, seed=seed)
        except InfeasibleError as error:
            output.refuse(error, as_json, result | {"embedding": None})
        result["embedding"] = {
            key: getattr(embedding, key) for key in ("topology", "qubits", "longest_chain", "chip_qubits")
        }
        if not as_json:
            qubits = f"{embedding.qubits:,} of {embedding.chip_qubits:,} qubits"
            print(f"On {embed.title()} it takes {qubits}, and the longest chain has {embedding.longest_chain}.")
    if as_json:
        output.show_json({"status": "unknown", "objective": None, "bound": None, "seconds": seconds} | result)

"""SCIP, run the same way for every programme."""

from typing import Any


def has_run(engine: Any) -> bool:
    """Optimises, without the interpreter's lock. False if numerical trouble left nothing that can be trusted."""
    try:
        engine.optimizeNogil()
    except Exception as error:  # PySCIPOpt has no class of its own for this
        if "LP solver" not in str(error):
            raise
        return False
    return True

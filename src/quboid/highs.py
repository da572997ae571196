"""HiGHS, set up the same way for every linear programme."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse


def linear_programme(
    costs: Any, lower: Any, upper: Any, matrix: sparse.csr_array, low: Any, high: Any, whole: Any, **options: Any
) -> Any:
    """Minimise costs @ x with lower <= x <= upper and low <= matrix @ x <= high. Silent, and not yet run."""
    engine: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    rows, columns = matrix.shape
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        engine.setOptionValue(name, value)
    by_column = [np.broadcast_to(values, columns).astype(float) for values in (costs, lower, upper)]
    by_row = [np.broadcast_to(values, rows).astype(float) for values in (low, high)]
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float)
    layout: Any = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    engine.passModel(*layout, *by_column, *by_row, *entries, np.broadcast_to(whole, columns).astype(np.int32))
    return engine

"""Each job's result as tables of plain values. A workbook takes them all, and any other format the first."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from quboid.files import FilePath
from quboid.formats.tables.writer import Sheet, write_sheets

if TYPE_CHECKING:
    from quboid.portfolio.result import Portfolio
    from quboid.rating.scale import Scale
    from quboid.rating.validation import Validation
    from quboid.settlement.result import Settlement
    from quboid.solvers.models.comparison import Comparison


def write_validation(path: FilePath, checked: "Validation", scale: "Scale | None" = None) -> None:
    """With the `scale`, also its hold-out and its bootstrap."""
    sheets = list(_validation_sheets(checked))
    if scale and scale.holdout:
        sheets += [own._replace(title=f"Hold-out {own.title.lower()}") for own in _validation_sheets(scale.holdout)]
    if scale and scale.stability and scale.stability.cuts:
        sheets.append(_of_records("Bootstrap", (cut._asdict() for cut in scale.stability.cuts)))
    write_sheets(path, sheets)


def _validation_sheets(checked: "Validation") -> Iterator[Sheet]:
    figures = [(name, value) for name, value in checked.to_dict().items() if isinstance(value, float)]
    yield _of_records("Grades", map(asdict, checked.grades))
    yield _of_records("Rules", (own._asdict() | {"faults": "; ".join(own.faults[:100])} for own in checked.verdicts))
    yield Sheet.of_rows("Figures", ("figure", "value"), figures)
    for title, columns in (("Periods", [checked.graded.period]), ("Segments", checked.graded.segments)):
        rows = [
            (column.name, level, number, *tally, float(tally.rate) if tally.size else None)
            for column in filter(None, columns)
            for number, grade in enumerate(column.tallies, 1)
            for level, tally in zip(column.levels, grade, strict=True)
        ]
        if rows:
            yield Sheet.of_rows(title, ("column", "level", "grade", "count", "defaults", "default_rate"), rows)


def write_settlement(path: FilePath, settlement: "Settlement") -> None:
    transfers = [(*transfer, step) for step, transfer in enumerate(settlement.transfers, 1)]
    first = Sheet.of_rows("Transfers", ("id", "debtor", "creditor", "amount", "step"), transfers)
    write_sheets(
        path, [first, Sheet.of_rows("Parties", ("party", "paid", "received", "net", "low", "high"), settlement.parties)]
    )


def write_portfolio(path: FilePath, portfolio: "Portfolio") -> None:
    weights = zip(
        portfolio.market.assets, portfolio.vector.tolist(), portfolio.risk_contributions.values(), strict=True
    )
    others = (
        _of_records(title, (row._asdict() for row in rows))
        for title, rows in (("Limits", portfolio.limits), ("Frontier", portfolio.frontier))
        if rows
    )
    write_sheets(path, [Sheet.of_rows("Weights", ("asset", "weight", "risk_contribution"), weights), *others])


def write_comparison(path: FilePath, comparison: "Comparison") -> None:
    write_sheets(path, [_of_records("Encodings", map(asdict, comparison.trials))])


WRITERS: dict[str, Callable[[FilePath, Any], None]] = {
    "Validation": write_validation,
    "Settlement": write_settlement,
    "Portfolio": write_portfolio,
    "Comparison": write_comparison,
}


def _of_records(title: str, records: Iterable[dict[str, Any]]) -> Sheet:
    rows = [dict(_cells(record)) for record in records]
    return Sheet.of_rows(title, list(rows[0] if rows else ()), [list(row.values()) for row in rows])


def _cells(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if name in ("interval", "coefficient_range"):
            yield from zip((f"{name}_low", f"{name}_high"), value or (None, None), strict=True)
        else:
            yield name, value

"""`quboid grade`"""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InputError
from quboid.files import check_outputs, write_bytes

if TYPE_CHECKING:
    import polars as pl

    from quboid.formats.loan_book import ScoredTable


def grade(
    scale_file: Annotated[str, Argument(metavar="SCALE", help="A scale saved by `quboid rate --out`.")],
    book: Annotated[str | None, Argument(metavar="BOOK", help="A table with scores; - is standard input.")] = None,
    score: Annotated[str | None, Option(metavar="COL", help="The score column.  [default: the scale's own]")] = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write .csv, .tsv, .xlsx or .parquet.  [default: CSV to the screen]")
    ] = None,
    sql: options.Sql = None,
    as_json: options.Json = False,
    drop_invalid: options.DropInvalid = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    threads: options.Threads = None,
) -> None:
    """Apply a saved scale: add a grade to each row of a book."""
    if book is None and (out or not sql):
        raise InputError("give a BOOK to grade, or only --sql FILE to export the scale")
    check_outputs([out, sql], [scale_file, book])
    options.limit_threads(threads)
    import numpy as np
    import polars as pl

    from quboid.formats.loan_book import read_scores
    from quboid.formats.tables.reader import Hints
    from quboid.formats.tables.writer import delimited_bytes, keeps_types, unused_name, write_table
    from quboid.rating.scale import Scale

    scale = Scale.load(scale_file)
    if sql:
        write_bytes(sql, f"{scale.to_sql(score)}\n".encode())
    if book is None:
        return
    scored = read_scores(book, score or scale.score_column, Hints(encoding, decimal, sheet), drop_invalid)
    grades, score_column = scale.grade(scored.scores), scored.table.names[scored.place]
    names, columns = _kept_columns(scored, keeps_types(out))
    names.append(unused_name("grade", names))
    columns.append(pl.Series(grades))
    for message in scored.table.notes:
        output.note(message)
    counts = np.bincount(grades, minlength=len(scale.grades) + 1)[1:].tolist()
    fullest = scale.grades[counts.index(max(counts))]
    if max(counts) >= 20 and max(counts) / len(grades) > 0.4 + fullest.count / sum(
        grade.count for grade in scale.grades
    ):
        crowded = f"{max(counts) / len(grades):.0%} of the rows fall in grade {fullest.grade}"
        output.note(f"{crowded}; are these scores in the scale's units?", label="warning")
    if out:
        write_table(out, names, columns)
    if as_json:
        dropped = len(scored.kept) - len(grades)
        output.show_json(
            {"score_column": score_column, "dropped": dropped, "counts": counts, "grades": grades.tolist()}
        )
    elif not out:
        sys.stdout.buffer.write(delimited_bytes(names, columns))
    output.note(f"graded {len(grades):,} rows by {score_column!r}, in the column {names[-1]!r}")


def _kept_columns(scored: "ScoredTable", with_types: bool) -> tuple[list[str], list["pl.Series"]]:
    """The book as typed, less its empty columns. Scores such as 1,5% are respelled as the numbers they were read as."""
    from quboid.formats.tables.numbers import PLAIN

    columns = scored.table.cells.collect().filter(scored.kept).get_columns()
    typed = columns[scored.place]
    if with_types:
        columns = [scored.table.typed(place).filter(scored.kept) for place in range(len(columns))]
    if with_types or not (typed.str.contains(PLAIN).all() and typed.cast(float).equals(scored.scores)):
        columns[scored.place] = scored.scores
    used = [(name, column) for name, column in zip(scored.table.names, columns, strict=True) if name or column.count()]
    return [name for name, _ in used], [column for _, column in used]

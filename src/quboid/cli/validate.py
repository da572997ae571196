"""`quboid validate`"""

import re
import warnings
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from quboid.cli import loans, options, output
from quboid.errors import InputError
from quboid.files import check_outputs

if TYPE_CHECKING:
    from quboid.rating.scale import Scale


def validate(
    scale_file: Annotated[
        str | None, Argument(metavar="SCALE", help="A saved scale, or cuts such as 660,700,740.")
    ] = None,
    book: Annotated[str | None, Argument(metavar="BOOK", help="A row for each borrower; - is standard input.")] = None,
    cuts: Annotated[str | None, Option(metavar="C,C,...", help="Cuts in place of SCALE, also negative ones.")] = None,
    score: loans.Score = None,
    default: loans.Default = None,
    high_scores: loans.HighScores = None,
    min_share: loans.MinShare = None,
    max_share: loans.MaxShare = None,
    max_concentration: loans.MaxConcentration = None,
    heterogeneity: loans.Heterogeneity = None,
    heterogeneity_test: loans.Test = None,
    period: loans.Period = None,
    period_failures: loans.PeriodFailures = None,
    segment: loans.Segments = None,
    homogeneity: loans.Homogeneity = None,
    homogeneity_correction: loans.Correction = None,
    min_split_share: loans.MinSplitShare = None,
    pd_floor: loans.PdFloor = None,
    confidence: Annotated[str, Option(metavar="C", help="Of the Pluto-Tasche bound.")] = "0.9",
    out: Annotated[str | None, Option(metavar="FILE", help="Write the tables as .xlsx, or the grades as .csv.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    default_value: loans.DefaultValue = None,
    drop_invalid: options.DropInvalid = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Check a scale on any book, and exit with 3 if a rule fails. A saved scale brings its own rules."""
    if cuts and book is None:
        scale_file, book = None, scale_file
    source = options.source(book, demo, f"Synthetic book (seed {seed + 1})", "SCALE and BOOK")
    if cuts and scale_file:
        raise InputError("give either SCALE or --cuts")
    check_outputs([out, report], [scale_file if scale_file and len(scale_file) < 200 else None, book])
    settings = loans.rules(
        min_share=min_share,
        max_share=max_share,
        max_concentration=max_concentration,
        heterogeneity=heterogeneity,
        heterogeneity_test=heterogeneity_test,
        period_failures=period_failures,
        homogeneity=homogeneity,
        homogeneity_correction=homogeneity_correction,
        min_split_share=min_split_share,
        pd_floor=pd_floor,
        confidence=confidence,
    )
    options.limit_threads(threads)
    from quboid.formats.loan_book import read_loan_book
    from quboid.formats.tables.reader import Hints
    from quboid.formats.workbooks import write_validation
    from quboid.rating import validation
    from quboid.rating.scale import Scale
    from quboid.reports.validation import validation_report

    scale = _scale(cuts or scale_file or "", is_typed=bool(cuts)) if cuts or scale_file else _demo_scale(seed)
    if book is None:
        loaded = loans.demo_book(seed + 1, period, segment)
    else:
        optional: set[str] = set()
        if isinstance(scale, Scale):
            score, default = score or scale.score_column, default or scale.default_column
            optional = {column.name for column in (scale.period, *scale.segments) if column} - {
                period,
                *(segment or ()),
            }
            period = period or (scale.period.name if scale.period else None)
            segment = segment or [column.name for column in scale.segments]
        hints = Hints(encoding, decimal, sheet)
        loaded = read_loan_book(
            book, score, default, hints, default_value, drop_invalid, period, segment or (), optional
        )
    for message in loaded.notes:
        output.note(message)
    warnings.filterwarnings("ignore", "the scale's rule about")  # the reader has said so
    started = perf_counter()
    checked = validation.validate(
        scale,
        loaded.scores,
        loaded.defaults,
        period=loaded.period,
        segments=loaded.segments,
        high_scores=high_scores,
        seed=seed,
        **settings,
    )
    verdict = {
        "status": "feasible" if checked.passed else "infeasible",
        "objective": None,
        "bound": None,
        "seconds": perf_counter() - started,
    }

    if out:
        write_validation(out, checked)
    if report:
        from quboid.reports.html.rating import validation_page

        output.report(report, validation_page(checked, source, loaded.scores.name), seed)
    if as_json:
        output.show_json(verdict | checked.to_dict() | {"source": source, "dropped": loaded.dropped})
    else:
        output.show(
            validation_report(
                checked, f"{source} (score {loaded.scores.name!r}, default flag {loaded.defaults.name!r})"
            )
        )
    if not checked.passed:
        raise typer.Exit(output.NO_ANSWER)


def _scale(text: str, is_typed: bool) -> "Scale | list[float]":
    """With semicolons or only spaces between the cuts, a comma is a decimal mark."""
    from quboid.rating.scale import Scale

    if not is_typed and (not re.fullmatch(r"[-+0-9.,;%eE ]*[0-9%]", text) or (len(text) < 200 and Path(text).exists())):
        return Scale.load(text)
    words = re.split(";" if ";" in text else r",?\s+" if " " in text.strip() else ",", text.strip())
    return [options.fraction(word, "a cut") for word in words]


def _demo_scale(seed: int) -> "Scale":
    from quboid.rating.demo import synthetic_book
    from quboid.rating.job import rate

    return rate(*synthetic_book(seed=seed))

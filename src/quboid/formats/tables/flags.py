"""Yes-or-no columns, in the words that people use for a default."""

import polars as pl

from quboid.errors import InputError, excerpt
from quboid.formats.tables.table import Column, Table

YES = ("1", "yes", "y", "true", "t", "bad", "default", "defaulted", "charged off")
YES_ABROAD = ("ja", "wahr", "oui", "vrai", "si", "sí", "sì", "verdadero", "vero", "sim", "tak")
NO = (
    "0",
    "no",
    "n",
    "false",
    "f",
    "good",
    "non default",
    "nondefault",
    "no default",
    "performing",
    "paid",
    "fully paid",
)
NO_ABROAD = ("nein", "nee", "falsch", "non", "faux", "falso", "não", "nie")
MISSING = ("na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "unknown", "?", "-", ".")
MEANINGS = dict.fromkeys(YES + YES_ABROAD, True) | dict.fromkeys(NO + NO_ABROAD, False)


def read_flags(table: Table, place: int, true_value: str | None = None) -> Column:
    """True for a default. Given `true_value`, the commonest other value is false, and a third value is a fault."""
    cells = table.text(place)
    spellings = cells.unique(maintain_order=True).drop_nulls()
    words = cells.replace_strict(spellings, _words(spellings), default=None, return_dtype=pl.String)
    meanings, fault = MEANINGS, "is not a known default flag, such as 1/0, yes/no or bad/good (see --default-value)"
    if true_value is not None:
        true_word = _words(pl.Series([true_value.strip()]))[0]
        if not (words == true_word).any():
            examples = ", ".join(map(excerpt, spellings.head(5)))
            raise InputError(
                f"{table.source}: column {table.names[place]!r} never says {true_value!r}; it has {examples}"
            )
        commonest = words.filter(~words.is_in([true_word, *MISSING])).mode().sort().head(1).to_list()
        meanings = {true_word: True} | dict.fromkeys(commonest, False)
        fault = f"is {'neither' if commonest else 'not'} {' nor '.join(map(excerpt, meanings))}"
        table.notes.extend(f"in {table.names[place]!r}, {excerpt(word)} was read as no default" for word in commonest)
    elif "good" in table.names[place].casefold() and words.is_in(["0", "1"]).any():
        raise InputError(f"{table.source}: in {table.names[place]!r}, 1 could mean good or bad; give --default-value")
    values = words.replace_strict(meanings, default=None, return_dtype=pl.Boolean)
    return Column(place, values, pl.select(pl.when(values.is_null()).then(pl.lit(fault))).to_series())


def _words(cells: pl.Series) -> pl.Series:
    """Lower case, `non-default` as `non default`, and 1.0 or 1,00 or 1e+00 as 1."""
    words = cells.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\b[-_ ]+\b|_", " ")
    return words.str.replace(r"^([0-9]+)(?:[.,]0*)?(?:e[+-]?0+)?$", "${1}")

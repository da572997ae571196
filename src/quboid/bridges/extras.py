"""What to say when an optional library is missing."""

from collections.abc import Iterator
from contextlib import contextmanager

from quboid.errors import InputError


class MissingExtraError(InputError, ImportError):
    """An `ImportError` to a program, and bad usage to the command line."""


@contextmanager
def needing(extra: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(f'{error.name} is not installed; run: pip install "quboid[{extra}]"') from None

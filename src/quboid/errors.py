"""The two ways in which a job says no, and the checks of arguments that all jobs share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause."""


@dataclass(frozen=True)
class Suggestion:
    """A change of settings that has been solved and is known to work."""

    changes: Mapping[str, Any]
    """Keyword arguments to lay over those of the call that failed."""
    description: str


class InfeasibleError(Exception):
    """No answer meets the rules (status `infeasible`), or none was found in time (status `unknown`)."""

    def __init__(
        self,
        reason: str,
        *,
        status: Literal["infeasible", "unknown"] = "infeasible",
        conflict: Sequence[str] = (),
        suggestions: Sequence[Suggestion] = (),
        seconds: float = 0.0,
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.status = status
        self.conflict = tuple(conflict)
        self.suggestions = tuple(suggestions)
        self.seconds = seconds
        self.sampling: Any = None
        """How the samples fared, if the job went through a QUBO."""

    @classmethod
    def of_constraints(cls, names: Sequence[str], seconds: float = 0.0) -> "InfeasibleError":
        listed = ", ".join(map(str, names[:20])) + f" and {len(names) - 20:,} more" * (len(names) > 20)
        claim = "constraint {} can never hold" if len(names) == 1 else "constraints {} cannot hold together"
        return cls(f"The {claim.format(listed)}.", conflict=names, seconds=seconds)

    def __str__(self) -> str:
        lines = [self.reason]
        for suggestion in self.suggestions:
            arguments = ", ".join(f"{name}={value!r}" for name, value in suggestion.changes.items())
            lines.append(f"  {arguments} works: {suggestion.description}")
        return "\n".join(lines)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_kind(function: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{function} takes a {kind.__name__}, not a {type(value).__name__}")


def check_whole(name: str, value: object, least: int = 1) -> None:
    """None passes, since it stands for the default."""
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def excerpt(text: str) -> str:
    """A user's text, quoted and cut to a length that suits a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")

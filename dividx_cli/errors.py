"""Expected failures. Each carries its exit code and is shown without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


class DividxError(Exception):
    """Base class of every failure that the user can act on."""

    exit_code = 2


@dataclass(frozen=True)
class Problem:
    """One fault in the input: the file and row or key, what is wrong, and how to mend it."""

    where: str
    cause: str
    fix: str = ""

    def __str__(self) -> str:
        text = f"{self.where}: {self.cause}"
        return f"{text}\n    Fix: {self.fix}" if self.fix else text


class InputError(DividxError):
    """Bad usage or bad input, with every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n".join([f"{len(self.problems)} problems", *(f"  {p}" for p in self.problems)])


class InfeasibleCapsError(DividxError):
    """No weights meet all the caps."""

    exit_code = 3


class SolverError(DividxError):
    """The solver failed on caps that can be met. No weights are written."""

    exit_code = 3


def bad_input(where: str, cause: str, fix: str = "") -> InputError:
    return InputError(Problem(where, cause, fix))


class Problems:
    """Gathers problems from several checks, so that the user sees them all at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, where: str, cause: str, fix: str = "") -> None:
        self.found.append(Problem(where, cause, fix))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Note an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, or nothing if none is near."""
    nearest = get_close_matches(word, sorted(known), n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'? " if nearest else ""


def some(items: Iterable[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest

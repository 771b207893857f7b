"""Limits on input, far above real use, so that a mistake is refused before it fills the memory."""

from collections.abc import Sized

from bayes_extremes.errors import InputError

FILE_BYTES = 4_000_000_000
WORKBOOK_BYTES = 1_000_000_000  # unpacked; every cell of a sheet becomes a Python object
MODEL_FILE_BYTES = 1_000_000
COLUMNS = 10_000
CELLS = 1_000_000_000
QUESTIONS = 200
DRAWS = 1_000_000
SPAN_YEARS = 100_000
BATCH_ITEMS = 100_000


def at_most(count: float, limit: int, what: str, remedy: str) -> None:
    """Refuse what is past its limit. ``what`` is a clause with ``{}`` for the number found."""
    if count > limit:
        clause = f"{count:,.0f}".join(what.rsplit("{}", 1))
        raise InputError(f"{clause}, and the limit is {limit:,}. {remedy}")


def few_questions(*lists: Sized) -> None:
    """Refuse more predictions in one answer than anyone would read."""
    count = sum(len(questions) for questions in lists)
    at_most(count, QUESTIONS, "That is {} questions", "Save the fit, and ask it in several runs.")

"""The one exception that means "the input needs mending", and wording shared by its messages."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError"]


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy; the command exits with status 2."""


def unknown_name(what: str, name: object, valid: Iterable[object]) -> InputError:
    """Build the error for a name that is not among ``valid``, suggesting the nearest one."""
    names = [str(choice) for choice in valid]
    nearest = difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {str(name)!r}.{hint} Choose from: {', '.join(names)}.")

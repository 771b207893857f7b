"""Deriving a command's flags from the declaration of its model file."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from cyclopts import Parameter
from pydantic.fields import FieldInfo

from bayes_extremes.cli._sections import Flag, Sampler, Section
from bayes_extremes.errors import InputError

_NOT_OPTIONS = ("model", "format")
_REQUIRED = inspect.Parameter.empty


@Parameter(name="*", group="Output")
@dataclass(frozen=True, kw_only=True)
class Output:
    """Where the results go."""

    out: Path | None = None
    "Folder for report.html, summary.json and fit.nc."
    json: bool = False
    "Print only the summary, as JSON."


@dataclass(frozen=True)
class Option:
    """One flag, and the key of the model file that it fills in."""

    name: str  # with underscores
    key: tuple[str, ...]  # the tables that lead to the key, and then the key
    annotation: Any  # a type, or a form such as Literal[...]
    default: object
    help: str
    heading: str
    convert: Callable[[Any], object] = lambda value: value

    @property
    def flag(self) -> str:
        """As it is typed."""
        return "--" + self.name.replace("_", "-")

    @property
    def repeatable(self) -> bool:
        """Whether the flag gives a list."""
        return get_origin(self.annotation) is list

    def parameter(self) -> inspect.Parameter:
        """The flag as Cyclopts reads it from a signature."""
        annotation = self.annotation | None if self.default is None else self.annotation
        return inspect.Parameter(
            self.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=self.default,
            annotation=Annotated[annotation, Parameter(help=self.help, group=self.heading)],
        )


def _plain(annotation: object) -> object:
    """A type without its constraints, which the model file's own check applies."""
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[0]
    if get_origin(annotation) is list:
        return list.__class_getitem__(_plain(get_args(annotation)[0]))
    return annotation


def _flag_type(annotation: object) -> object:
    """Of the types that a key allows, the one that its flag reads: text, or else a list."""
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else [annotation]
    allowed = [_plain(member) for member in members if member is not NoneType]
    lists = [member for member in allowed if get_origin(member) is list]
    return str if str in allowed else (lists or allowed)[0]


def _flags_of_key(option: Option, field: FieldInfo, flag: Flag) -> list[Option]:
    """The flags of one key, which are not of its own type if it is true or false, or is parsed."""
    if flag.parse:
        return [replace(option, annotation=list[str], convert=flag.parse)]
    if option.annotation is not bool or field.default is False:
        return [option]
    switch = replace(option, default=False)
    switch_off = replace(switch, convert=lambda given: not given)
    if field.default is True:
        return [replace(switch_off, name=f"no_{option.name}")]
    if flag.opposite:
        return [switch, replace(switch_off, name=flag.opposite[0], help=flag.opposite[1])]
    return [replace(option, annotation=Literal["yes", "no"])]


def options_of(section: type[Section], tables: tuple[str, ...] = ()) -> Iterator[Option]:
    """The flags for the keys of a section, and for those of the tables within it."""
    for key, field in section.model_fields.items():
        flag = next((mark for mark in field.metadata if isinstance(mark, Flag)), Flag())
        if flag.hidden or (not tables and key in _NOT_OPTIONS):
            continue
        if inspect.isclass(field.annotation) and issubclass(field.annotation, Section):
            within = options_of(field.annotation, (*tables, key))
            yield from (option for option in within if not flag.only or option.name in flag.only)
            continue
        owner = next(base for base in section.__mro__ if key in inspect.get_annotations(base))
        shown_default = field.default if isinstance(field.default, str | float | int) else None
        option = Option(
            name=flag.name or key,
            key=(*tables, key),
            annotation=_flag_type(field.annotation),
            default=_REQUIRED if field.is_required() else shown_default,
            help=" ".join((field.description or "").split()),
            heading=getattr(owner, "heading", Section.heading),
        )
        yield from _flags_of_key(option, field, flag)


def as_content(options: Iterable[Option], given: Mapping[str, object]) -> dict[str, Any]:
    """The content of the model file that says the same as the flags that were given."""
    content: dict[str, Any] = {}
    filled_by: dict[tuple[str, ...], str] = {}
    for option in options:
        if option.name not in given:
            continue
        if (other := filled_by.setdefault(option.key, option.flag)) != option.flag:
            raise InputError(f"{other} and {option.flag} contradict each other. Give one.")
        table = content
        for name in option.key[:-1]:
            table = table.setdefault(name, {})
        table[option.key[-1]] = option.convert(given[option.name])
    return content


def with_flags[F: Callable[..., int]](options: Iterable[Option]) -> Callable[[F], F]:
    """Make these options flags of a command. It receives those given in its ``**`` argument."""

    def decorate(command: F) -> F:
        written = inspect.signature(command).parameters.values()
        parameters = [parameter for parameter in written if parameter.kind != parameter.VAR_KEYWORD]
        parameters += [option.parameter() for option in options]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


with_sampling_flags = with_flags(list(options_of(Sampler)))

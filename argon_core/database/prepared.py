"""Queries that nearly every request makes.

Turning a queryset into SQL and planning it costs several times as much as running it. These do both once.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from inspect import signature
from typing import Any, Generic, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, F, Field, Lookup, QuerySet
from django.db.models.query import ModelIterable, get_related_populators

from argon_core.database.base import DatabaseWrapper

Row = TypeVar("Row")


def run(statement: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
    """For handwritten SQL whose text never changes."""
    return cast(DatabaseWrapper, connections[DEFAULT_DB_ALIAS]).run_prepared(statement, parameters)


class Parameter(Expression):
    """Stands in a queryset for one argument of the call."""

    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class Among(Lookup[Any]):
    """Like `__in`, for a parameter that is a list."""

    def __init__(self, field: str, values: Parameter) -> None:
        super().__init__(F(field), values)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return f"{compiler.compile(self.lhs)[0]} = ANY(%s)", [self.rhs]


class Prepared(Generic[Row]):
    """Decorates a function that builds a queryset from `Parameter`s. Calling it with values gives the rows.

    The function runs once, so it must not read the clock. Rows are models, with what `select_related`
    names, or the tuples of `values_list`.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build

    def __call__(self, *arguments: object) -> list[Row]:
        statement, slots, make_row = self._compiled
        values = [arguments[slot.position] if isinstance(slot, Parameter) else slot for slot in slots]
        return [make_row(row) for row in run(statement, values)]

    def first(self, *arguments: object) -> Row | None:
        return next(iter(self(*arguments)), None)

    @cached_property
    def _compiled(self) -> tuple[str, Sequence[object], Callable[[Any], Any]]:
        queryset = self._build(*map(Parameter, range(len(signature(self._build).parameters))))
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        statement, slots = compiler.as_sql()
        if compiler.get_converters([column for column, _, _ in compiler.select]):
            raise TypeError("A prepared query cannot select a field that Django has to convert.")
        gives_models = queryset._iterable_class is ModelIterable
        return statement, slots, _model_maker(compiler) if gives_models else tuple


def _model_maker(compiler: Any) -> Callable[[Sequence[Any]], Any]:
    model, positions = compiler.klass_info["model"], compiler.klass_info["select_fields"]
    own = slice(positions[0], positions[-1] + 1)
    names = [column.target.attname for column, _, _ in compiler.select[own]]
    relations = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def make(row: Sequence[Any]) -> Any:
        instance = model.from_db(DEFAULT_DB_ALIAS, names, row[own])
        for relation in relations:
            relation.populate(row, instance)
        return instance

    return make

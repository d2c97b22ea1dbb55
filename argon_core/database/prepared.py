"""Compiles and plans the queries that nearly every request makes only once.

Django takes longer to turn a queryset into SQL, and PostgreSQL to plan it, than the query takes to run.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Generic, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Expression, Field, Lookup, Model, QuerySet
from django.db.models.query import get_related_populators

Row = TypeVar("Row")


@contextmanager
def reusing_plans() -> Iterator[None]:
    """Has psycopg send the queries inside as prepared statements, whose plans PostgreSQL keeps.

    psycopg forgets them when the connection ends or a transaction rolls back.
    It is not turned on for all queries, because a search or a report needs a plan made for its values.
    """
    connection.ensure_connection()
    link = connection.connection
    usual = link.cursor_factory, link.prepare_threshold
    link.cursor_factory, link.prepare_threshold = psycopg.Cursor, 0
    try:
        yield
    finally:
        link.cursor_factory, link.prepare_threshold = usual


def run(sql: str, parameters: Sequence[Any] | Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """Runs SQL whose text never changes as a prepared statement, and returns its rows."""
    with reusing_plans(), connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())


class Parameter(Expression):
    """Stands in a `Prepared` queryset for one argument of the call."""

    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class Among(Lookup):
    """`Among(F("id"), ids)` is like `id__in=ids`, where `ids` is a `Parameter` or another array in SQL."""

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        value, value_parameters = compiler.compile(self.lhs)
        array, array_parameters = compiler.compile(self.rhs)
        return f"{value} = ANY({array})", [*value_parameters, *array_parameters]


class Prepared(Generic[Row]):
    """Decorates a function that builds a queryset from `Parameter`s. Calling it with values gives the rows.

        @Prepared
        def users_named(name: Parameter) -> QuerySet[User]:
            return User.objects.filter(name=name)

        users_named("Ada")

    Rows are models, with their annotations and what `select_related` names, or the tuples of `values_list`.
    The function runs only once, so whatever changes, such as the time, must be one of its parameters.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build

    def __call__(self, *arguments: object) -> list[Row]:
        compiled = self._compiled
        values = [
            arguments[each.position] if isinstance(each, Parameter) else each for each in compiled.slots
        ]
        return compiled.build_rows(run(compiled.sql, values))

    def first(self, *arguments: object) -> Row | None:
        return next(iter(self(*arguments)), None)

    @cached_property
    def _compiled(self) -> "_Compiled":
        return _Compiled(self._build(*map(Parameter, range(self._build.__code__.co_argcount))))


class _Compiled:
    """A queryset's SQL, and the steps by which Django's `ModelIterable` turns its rows into models.

    Django has no documented way to run a compiled queryset again, so this class uses its SQL compiler.
    """

    def __init__(self, queryset: QuerySet[Any, Any]) -> None:
        # `connection` is Django's proxy, so each thread that uses this compiler gets its own connection.
        self._compiler = compiler = queryset.query.get_compiler(connection=connection)
        self.sql, self.slots = compiler.as_sql()
        columns = [column for column, _, _ in compiler.select]
        self._converters = compiler.get_converters(columns)
        self._model = queryset.model if queryset.query.default_cols else None
        if self._model:
            self._fields = [columns[each].target.attname for each in compiler.klass_info["select_fields"]]
            # The stubs describe a later Django, in which this takes one more argument.
            self._relations = get_related_populators(  # type: ignore[call-arg]
                compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS
            )

    def build_rows(self, rows: Iterable[Sequence[Any]]) -> list[Any]:
        if self._converters:
            rows = self._compiler.apply_converters(rows, self._converters)
        return [self._instance(self._model, row) if self._model else tuple(row) for row in rows]

    def _instance(self, model: type[Model], row: Sequence[Any]) -> Model:
        instance = model.from_db(DEFAULT_DB_ALIAS, self._fields, row[: len(self._fields)])
        for relation in self._relations:
            relation.populate(row, instance)
        for name, position in self._compiler.annotation_col_map.items():
            setattr(instance, name, row[position])
        return instance

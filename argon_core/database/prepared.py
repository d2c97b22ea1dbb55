"""Queries that nearly every request makes.

Turning a queryset into SQL and planning it costs several times as much as running it. These do both once.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, F, Field, Lookup, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable

from argon_core.database.base import DatabaseWrapper
from argon_core.database.statements import Query, Rows

Row = TypeVar("Row")

SHORT_LIST = 8


def run(statement: str, parameters: Sequence[Any]) -> Rows:
    """For handwritten SQL whose text never changes."""
    return run_together([Query(statement, parameters)])[0]


def run_together(queries: Sequence[Query]) -> list[Rows]:
    """In order, and in one round trip. After a failure, the rest do not run."""
    return _database().write(queries)


def read(query: Query) -> Rows:
    """Like `run`, for a query that changes nothing."""
    return _database().read(query)


def read_ahead(queries: Sequence[Query]) -> None:
    """Runs in one round trip what this transaction is about to `read`. A wrong guess costs only time."""
    _database().read_ahead(queries)


def _database() -> DatabaseWrapper:
    return cast(DatabaseWrapper, connections[DEFAULT_DB_ALIAS])


class Parameter(Expression):
    """Stands in a queryset for one argument of the call, or for one `item` of a list of known `length`."""

    def __init__(self, position: int, *, length: int = 0, item: int | None = None) -> None:
        super().__init__(output_field=Field())
        self.position, self.length, self.item = position, length, item

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]

    def value_in(self, arguments: Sequence[Any]) -> object:
        return arguments[self.position] if self.item is None else arguments[self.position][self.item]


class Among(Lookup):
    """Like `__in`, for a parameter that is a list."""

    def __init__(self, field: str, values: Parameter) -> None:
        super().__init__(F(field), values)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column = compiler.compile(self.lhs)[0]
        # PostgreSQL plans anew for each array. That pays for a long one, so only a short one is spelled out.
        if items := [Parameter(self.rhs.position, item=item) for item in range(self.rhs.length)]:
            return f"{column} IN ({', '.join('%s' for _ in items)})", items
        return f"{column} = ANY(%s)", [self.rhs]


class Prepared(Generic[Row]):
    """Decorates a function that builds a queryset from `Parameter`s. Calling it with values gives the rows.

    The function's result is kept, so it must not read the clock. Rows are models, with what `select_related`
    names, or the tuples of `values_list`.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build
        self._compiled = cache(self._compile)

    def __call__(self, *arguments: object) -> list[Row]:
        query, make_row = self._bound(arguments)
        return [make_row(row) for row in read(query)]

    def query(self, *arguments: object) -> Query:
        return self._bound(arguments)[0]

    def _bound(self, arguments: Sequence[object]) -> tuple[Query, Callable[[Any], Row]]:
        lengths = (
            len(each) if isinstance(each, list) and len(each) <= SHORT_LIST else 0 for each in arguments
        )
        statement, slots, make_row = self._compiled(*lengths)
        values = [slot.value_in(arguments) if isinstance(slot, Parameter) else slot for slot in slots]
        return Query(statement, values), make_row

    def first(self, *arguments: object) -> Row | None:
        return next(iter(self(*arguments)), None)

    def _compile(self, *lengths: int) -> tuple[str, Sequence[object], Callable[[Any], Any]]:
        queryset = self._build(
            *(Parameter(position, length=length) for position, length in enumerate(lengths))
        )
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        statement, slots = compiler.as_sql()
        if compiler.get_converters([column for column, _, _ in compiler.select]):
            raise TypeError("A prepared query cannot select a field that Django has to convert.")
        gives_models = queryset._iterable_class is ModelIterable
        return statement, slots, _model_maker(compiler.klass_info, compiler.select) if gives_models else tuple


def _model_maker(plan: dict[str, Any], columns: Sequence[Any]) -> Callable[[Sequence[Any]], Any]:
    """Fills instances as unpickling does. `Model.__init__` takes several times as long."""
    model = plan["model"]
    positions = {columns[position][0].target.attname: position for position in plan["select_fields"]}
    primary_key = positions[model._meta.pk.attname]
    relations = [(each, _model_maker(each, columns)) for each in plan.get("related_klass_infos", [])]

    def make(row: Sequence[Any]) -> Any:
        if row[primary_key] is None:
            return None
        instance = model.__new__(model)
        vars(instance).update({name: row[position] for name, position in positions.items()})
        instance._state = state = ModelState()
        state.adding, state.db = False, DEFAULT_DB_ALIAS
        for relation, make_related in relations:
            related = make_related(row)
            relation["local_setter"](instance, related)
            if related is not None:
                relation["remote_setter"](related, instance)
        return instance

    return make

"""Typed reading of one TOML table, with messages that name the key."""

import math
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from steadyhead.core.errors import InputError
from steadyhead.engines.study.checks import suggestion

T = TypeVar("T")


class Fields:
    def __init__(
        self, table: Any, place: str, keys: Collection[str] | None = None, outer_keys: Collection[str] = ()
    ) -> None:
        self._prefix = f"{place}: " if place else ""
        if not isinstance(table, dict):
            raise InputError(f"{place} must be a table, such as {{ key = value }}, not {_shown(table)}.")
        self._table: dict[str, Any] = table
        self._keys = keys or ()
        for key in table:
            if keys is not None and key not in keys:
                hint = suggestion(key, keys) or f" The keys here are {', '.join(keys)}."
                if key in outer_keys:
                    hint = f" Keys of the whole study must stand above the [{place}] line."
                raise InputError(f'{self._prefix}unknown key "{key}".{hint}')

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self._table:
                raise InputError(f'{self._prefix}the key "{key}" is missing.')

    def number(self, key: str, default: float = 0.0) -> float:
        value = self._table.get(key, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
            raise self._refusal(key, "a number")
        return float(value)

    def scaled(self, key: str, factor: float) -> float | None:
        return self.number(key) * factor if key in self._table else None

    def count(self, key: str) -> int | None:
        if key not in self._table:
            return None
        if (value := self.number(key)) != math.floor(value):
            raise self._refusal(key, "a whole number")
        return int(value)

    def flag(self, key: str) -> bool:
        if not isinstance(value := self._table.get(key, False), bool):
            raise self._refusal(key, "true or false, without quotes")
        return value

    def name(self, key: str) -> str:
        return self._name(key, self._table[key])

    def label(self, key: str) -> str | None:
        return self.name(key) if key in self._table else None

    def has(self, key: str) -> bool:
        return key in self._table

    def table(self, key: str, keys: Collection[str]) -> "Fields":
        return Fields(self._table.get(key, {}), f"{self._prefix}{key}", keys, self._keys)

    def names(self, key: str) -> tuple[str, ...]:
        return tuple(self._name(key, value) for value in self.entries(key))

    def choice(self, key: str, options: Collection[T], default: T) -> T:
        value = self._table.get(key, default)
        for option in options:
            if isinstance(value, str) and value.strip().lower().replace("_", "-") == str(option).lower():
                return option
        raise self._refusal(key, "one of " + ", ".join(f'"{option}"' for option in options))

    def entries(self, key: str) -> list[Any]:
        if not isinstance(value := self._table.get(key, []), list):
            raise self._refusal(key, "a list in [square brackets]")
        return value

    def by_id(self, key: str, read: Callable[["Fields", str], T]) -> dict[str, T]:
        inner = Fields(self._table.get(key, {}), f"{self._prefix}{key}")
        for name, value in inner._table.items():
            if isinstance(value, dict):
                raise InputError(f'{inner._prefix}an id with a dot, such as "{name}.…", must be in quotes.')
        return {name: read(inner, name) for name in inner._table}

    def _name(self, key: str, value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
            raise InputError(f"{self._prefix}{key} must be a name in quotes, not {_shown(value)}.")
        return str(value).strip()

    def _refusal(self, key: str, wanted: str) -> InputError:
        return InputError(f"{self._prefix}{key} must be {wanted}, not {_shown(self._table[key])}.")


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f'the text "{value[:60]}"' if isinstance(value, str) else str(value).lower()[:60]

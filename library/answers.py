"""Results. Each has the keys of its route in docs/api.md, with arrays for lists of numbers."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, KeysView, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from library import figures
from library.calls import DinapobError
from library.display import Card
from models.arithmetic import Array
from models.errors import unknown
from web.figures.style import Figure
from web.requests.encoding import Json
from web.wording import refusal_message, say

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects


def _is_numeric(value: object) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_numeric, value))
    return value is None or isinstance(value, int | float)


def _converted(value: Any) -> Any:
    if isinstance(value, dict):
        return Answer(value)
    if isinstance(value, list) and _is_numeric(value):
        try:
            made = np.array(value)
            return made.astype(float) if made.dtype == object else made
        except ValueError:  # its rows differ in length
            pass
    return [*map(_converted, value)] if isinstance(value, list) else value


class Answer:
    """Its keys are read as `answer["key"]` or as `answer.key`. `to_dict()` gives the plain JSON."""

    def __init__(self, content: Json) -> None:
        self._content = content

    def __getitem__(self, key: str) -> Any:
        return _converted(self._content[key])

    def __getattr__(self, key: str) -> Any:
        if key not in (keys := vars(self).get("_content", ())):
            raise AttributeError(f"no key {key!r} among {[*keys]}")
        return Answer.__getitem__(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def __eq__(self, other: object) -> bool:
        return self._content == (other._content if isinstance(other, Answer) else other)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._content]

    def __repr__(self) -> str:
        return repr(self._content)

    def keys(self) -> KeysView[str]:
        return self._content.keys()

    def items(self) -> list[tuple[str, Any]]:
        return [(key, self[key]) for key in self]

    def to_dict(self) -> Json:
        return self._content


class _Result(Answer):
    """One with a table. Each of its `warnings` has a `code`, a `message` and `mild`."""

    warnings: list[Answer]

    def __init__(self, content: Json, title: str, language: str) -> None:
        super().__init__(content)
        self._title, self._language = title, language

    def _table(self) -> tuple[Sequence[str], Any]:
        raise NotImplementedError

    def _word(self, key: str) -> str:
        return say("page", key, self._language)

    def _card(self) -> Card:
        lines = [self._content.get("sentence"), *(f"⚠ {x.message}" for x in self.warnings)]
        return Card(self._title, self._language, [*filter(None, lines)], *self._table())

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().markup()

    def to_pandas(self) -> pandas.DataFrame:
        """The table that a notebook shows, whole."""
        try:
            import pandas
        except ImportError:
            raise DinapobError(
                say("errors", "needs_pandas", self._language), "needs_pandas"
            ) from None
        columns, rows = self._table()
        return pandas.DataFrame(rows, columns=[*columns])


def _plotly(figure: Figure) -> plotly.graph_objects.Figure:
    with warnings.catch_warnings():  # its import would add filters to the user's
        import plotly.graph_objects

        return plotly.graph_objects.Figure(figure)


class Run(_Result):
    """`run.t` are the times, and `run["I"]` is a column."""

    method: str
    error_estimate: float | None

    def __init__(
        self, content: Json, title: str, language: str, plot: Callable[..., Figure]
    ) -> None:
        super().__init__(content, title, language)
        self._plot = plot
        self.t: Array = content["rows"][:, 0]
        self.columns: list[str] = content["columns"]

    def __getitem__(self, key: str) -> Any:
        if key in self.columns:
            return self._content["rows"][:, self.columns.index(key)]
        refusal = unknown("unknown_column", "column", str(key), self.columns)
        raise DinapobError(refusal_message(refusal, self._language), refusal.code, refusal.field)

    def __getattr__(self, key: str) -> Any:
        return self[key] if key in vars(self).get("columns", ()) else super().__getattr__(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def keys(self) -> KeysView[str]:
        return dict.fromkeys(self.columns).keys()

    def _table(self) -> tuple[Sequence[str], Any]:
        return self.columns, self._content["rows"]

    def figure(self, plot: str | None = None, log: bool = False) -> plotly.graph_objects.Figure:
        """One of the model's `plots`, by default the first."""
        return _plotly(self._plot(plot=plot, log=log))


class Analysis(_Result):
    """Of a matrix model it has `growth_rate` and the like, and no equilibria."""

    r0: float | None
    sentence: str
    outcome: str
    equilibria: list[Answer]
    attractor: Answer | None

    def _table(self) -> tuple[Sequence[str], Any]:
        if "equilibria" not in self._content:
            shares = enumerate(self._content["stable_distribution"] or [], start=1)
            return ["", self._word("stable_distribution")], [*shares]
        points = self._content["equilibria"]
        rows = [[*x["state"].values(), self._word(x["stability"])] for x in points]
        return [*(points[0]["state"] if points else ()), self._word("stability")], rows


class Sweep(_Result):
    """`values` has an axis for each of `names`, whose values are `axes`."""

    names: list[str]
    values: Array
    status: Array

    @property
    def axes(self) -> list[Array]:
        return [np.array(axis) for axis in self._content["axes"]]

    def _table(self) -> tuple[Sequence[str], Any]:
        times = [self["t"]] if "t" in self._content else []
        grid = np.meshgrid(*self.axes, *times, indexing="ij")
        name = figures.outcome_name(self._content)
        return [*self.names, *"t" * len(times), name], np.stack([*grid, self.values], -1).reshape(
            -1, len(grid) + 1
        )

    def figure(self) -> plotly.graph_objects.Figure:
        return _plotly(figures.sweep_figure(self._content, self._language))


class Bifurcations(_Result):
    """Along one parameter it has `branches` and `periodic`, and over two `curves` and `regions`."""

    points: list[Answer]

    def _table(self) -> tuple[Sequence[str], Any]:
        every = [*self._content["points"], *self._content.get("cycle_points", [])]
        rows = [
            [x["kind"], *np.ravel(x["at"]).tolist(), x.get("criticality"), x.get("period")]
            for x in every
        ]
        return ["kind", *self._content["names"], "criticality", "period"], rows

    def figure(self, state: str | None = None) -> plotly.graph_objects.Figure:
        """Along one parameter, of a `state`; by default the last."""
        if "curves" in self._content:
            return _plotly(figures.regions_figure(self._content, self._language))
        states = self._content["states"]
        if state is not None and state not in states:
            refusal = unknown("unknown_state", "state", state, states)
            raise DinapobError(
                refusal_message(refusal, self._language), refusal.code, refusal.field
            )
        return _plotly(figures.diagram_figure(self._content, state or states[-1], self._language))


class Fit(_Result):
    """Each of its `estimates` has a `value`, and `low` and `high` at 95 %."""

    estimates: Answer
    sse: float

    def _table(self) -> tuple[Sequence[str], Any]:
        every = self._content["estimates"] | (
            {"R0": self._content["r0"]} if self._content["r0"] else {}
        )
        columns = [*map(self._word, ("parameter", "estimate", "interval_low", "interval_high"))]
        return columns, [[name, x["value"], x["low"], x["high"]] for name, x in every.items()]

    def figure(self) -> plotly.graph_objects.Figure:
        return _plotly(figures.fit_figure(self._content, self._language))


class Chance(_Result):
    """`mean`, `sd`, `low` and `high` have each column at the times `t`."""

    t: Array
    mean: Answer
    samples: Answer

    def _table(self) -> tuple[Sequence[str], Any]:
        means = self._content["mean"]
        return ["t", *means], np.array([self._content["t"], *means.values()], dtype=float).T

    def figure(self) -> plotly.graph_objects.Figure:
        """The means, with bands that hold nine runs in ten."""
        return _plotly(figures.chance_figure(self._content, self._language))

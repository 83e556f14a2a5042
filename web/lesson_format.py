"""A lesson as a file or a link holds it; docs/lessons.md describes the format."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field

from analysis.core.knobs import columns_of, find_knob
from analysis.sweeps.outcomes import make_outcome
from models.errors import Refusal, unknown
from web.figures.run import find_plot
from web.requests.runs import make_run
from web.requests.schemas import Number, RunRequest, Schema, Whole, Worded, validated
from web.wording import refusal_message

VERSION = 1
MOST_STEPS = 30

Words = Annotated[str, Field(max_length=2000)]
Line = Annotated[str, Field(max_length=200)]
Measure = Literal[
    "max", "min", "final", "time_of_max", "equilibrium", "r0", "growth_rate", "misfit"
]


class Points(Schema):
    column: str
    t: Annotated[list[Annotated[Number, Field(ge=0)]], Field(min_length=1, max_length=500)]
    y: Annotated[list[Number], Field(min_length=1, max_length=500)]


class Prediction(Schema):
    kind: Literal["choice", "number", "sketch"]
    options: Annotated[list[Line], Field(max_length=6)] = Field([])
    right: Whole = 0
    truth: Number | None = None
    unit: Line = ""
    column: str | None = None
    top: Annotated[Number, Field(gt=0)] | None = None


class Task(Schema):
    measure: Measure
    output: str | None = None
    below: Number | None = None
    above: Number | None = None
    free: Annotated[list[str], Field(min_length=1, max_length=4)]
    label: Line = ""


class StepView(Schema):
    plot: str | None = None
    coordinates: Literal["counts", "shares"] | None = None
    log: bool = False
    sentence: bool = False


class Step(Schema):
    question: Annotated[Words, Field(min_length=1)]
    answer: Words = ""
    before: RunRequest
    after: RunRequest
    view: StepView = StepView()
    also: Annotated[list[RunRequest], Field(max_length=3)] = Field([])
    points: Points | None = None
    predict: Prediction | None = None
    task: Task | None = None


class Lesson(Worded):
    format: Literal["dinapob-lesson"]
    version: Whole
    title: Annotated[Line, Field(min_length=1)]
    steps: Annotated[list[Step], Field(min_length=1, max_length=MOST_STEPS)]


class MeasureRequest(RunRequest):
    measure: Measure
    output: str | None = None
    points: Points | None = None


def _check_step(step: Step) -> None:
    before, after, *_ = (make_run(run) for run in (step.before, step.after, *step.also))
    for run in (before, after):
        find_plot(run.entry, step.view.plot)
    predict, task, points = step.predict, step.task, step.points
    for name in (predict and predict.column, points and points.column):
        if name and name not in columns_of(after.setting):
            raise unknown("unknown_column", "column", name, columns_of(after.setting))
    lacks = {
        "lesson_choice": predict and predict.kind == "choice"
        and not (len(predict.options) > 1 and 0 <= predict.right < len(predict.options)),
        "lesson_number": predict and predict.kind == "number" and predict.truth is None,
        "lesson_sketch": predict and predict.kind == "sketch"
        and not (predict.column and predict.top),
        "lesson_goal": task and task.below is None and task.above is None,
        "lesson_points": (points and len(points.t) != len(points.y))
        or (task and task.measure == "misfit" and not points),
    }  # fmt: skip
    if code := next((code for code, lacking in lacks.items() if lacking), None):
        raise Refusal(code, "steps")
    if task:
        for name in task.free:
            find_knob(before.setting, name, "free")
        if task.measure != "misfit":
            make_outcome(before.setting, before.options, task.measure, task.output)


def checked_lesson(given: object, language: str) -> dict[str, Any]:
    if not isinstance(given, dict) or given.get("format") != "dinapob-lesson":
        raise Refusal("not_a_lesson", "format")
    if given.get("version") != VERSION:
        raise Refusal("lesson_version", "version", given=given.get("version"), limit=VERSION)
    lesson = validated(Lesson, given)
    for index, step in enumerate(lesson.steps):
        try:
            _check_step(step)
        except Refusal as refusal:
            raise Refusal(
                "lesson_step",
                f"steps.{index}",
                n=index + 1,
                reason=refusal_message(refusal, language),
            ) from None
    return lesson.model_dump(exclude_unset=True, exclude={"lang"}, by_alias=True)

"""Figures as data. Labels are inline Markdown; `alt` describes a figure without solving it."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from grader.rules import Record

Coordinate = Annotated[float, Field(ge=-1e15, le=1e15)]
Point: TypeAlias = tuple[Coordinate, Coordinate]
Place = Annotated[int, Field(ge=-20, le=40)]


class Node(Record):
    """One element of a block diagram, on a grid whose rows run downwards."""

    id: str
    kind: Literal["block", "sum", "signal", "tap"]
    column: Place
    row: Place = 0
    label: str = ""
    caption: str = ""


class Wire(Record):
    """Straight, or with one corner: it leaves a tap vertically and anything else horizontally."""

    start: str
    end: str
    sign: Literal["", "+", "-"] = ""
    label: str = ""


class Diagram(Record):
    type: Literal["diagram"]
    nodes: Annotated[tuple[Node, ...], Field(min_length=1)]
    wires: tuple[Wire, ...]
    alt: str

    @model_validator(mode="after")
    def _wires_join_nodes(self) -> Self:
        ids = {node.id for node in self.nodes}
        if any(wire.start not in ids or wire.end not in ids for wire in self.wires):
            raise ValueError("a wire joins a node that is not in the diagram")
        return self


class Axis(Record):
    low: Coordinate
    high: Coordinate
    step: Annotated[float, Field(gt=0)]
    """The spacing of the grid."""
    label: str = ""
    label_every: Annotated[int, Field(ge=0)] = 1
    """Number every so many grid lines; 0 numbers none."""

    @model_validator(mode="after")
    def _has_a_readable_grid(self) -> Self:
        if not 0.5 < (self.high - self.low) / self.step <= 100:
            raise ValueError("an axis needs from 1 to 100 grid steps")
        return self

    @property
    def ticks(self) -> list[float]:
        first, last = round(self.low / self.step), round(self.high / self.step)
        return [index * self.step for index in range(first, last + 1)]


class Curve(Record):
    """A function of t in the notation, or a list of points."""

    formula: str = ""
    points: tuple[Point, ...] = ()
    style: Literal["solid", "dashed", "thin", "area", "arrow"] = "solid"
    label: str = ""


class Mark(Record):
    at: Point
    shape: Literal["pole", "zero", "dot", "none"] = "pole"
    label: str = ""


class Plot(Record):
    type: Literal["plot"]
    x: Axis
    y: Axis
    curves: tuple[Curve, ...] = ()
    marks: tuple[Mark, ...] = ()
    square: bool = False
    """Equal scales on both axes, as in the s-plane."""
    grid: bool = True
    size: Literal["small", "normal", "large"] = "normal"
    caption: str = ""
    alt: str


class Image(Record):
    type: Literal["image"]
    asset: str
    """A name in the key's `assets`."""
    width: Annotated[float, Field(gt=0, le=30)] = 9
    """In centimetres."""
    alt: str


Figure: TypeAlias = Annotated[Diagram | Plot | Image, Field(discriminator="type")]

"""Block diagrams from a sketch in text."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal

from problemgen.document.figures import Diagram, Node, Wire

_KINDS: dict[str, Literal["sum", "tap", "signal", "block"]] = {"s": "sum", "t": "tap"}
_KINDS |= {"R": "signal", "C": "signal", "D": "signal"}


def block_diagram(
    rows: Sequence[str],
    wires: str,
    labels: Mapping[str, str],
    captions: Mapping[str, str] | None = None,
    alt: str = "",
) -> Diagram:
    """Each row lists node ids by column, with "." for none.

    s1 is a summing junction, t1 a take-off point or a corner, R, C and D are signals, and any
    other id is a block. `wires` holds paths such as "R>s1+>G>t1>C t1>H>s1-". `labels` gives the
    LaTeX of blocks and signals, and of the wire that leaves a junction.
    """
    nodes = {}
    for row, line in enumerate(rows):
        for column, name in enumerate(line.split()):
            kind = _KINDS.get(name[0], "block")
            tex = labels.get(name, f"{name}(s)") if kind in ("signal", "block") else ""
            caption = (captions or {}).get(name, "")
            if name != ".":
                nodes[name] = Node(
                    id=name,
                    kind=kind,
                    column=column,
                    row=row,
                    label=tex and f"${tex}$",
                    caption=caption,
                )
    joined = []
    for path in wires.split():
        for first, second in pairwise(path.split(">")):
            start, end = first.rstrip("+-"), second.rstrip("+-")
            is_named = nodes[start].kind == "sum" and start in labels
            fields = {
                "start": start,
                "end": end,
                "sign": second[len(end) :],
                "label": f"${labels[start]}$" if is_named else "",
            }
            joined.append(Wire.model_validate(fields))
    return Diagram(
        type="diagram",
        nodes=tuple(nodes.values()),
        wires=tuple(joined),
        alt=alt or _described(nodes, joined),
    )


def _described(nodes: Mapping[str, Node], wires: Sequence[Wire]) -> str:
    """What enters each block and junction, which is all that a diagram says."""

    def source(name: str) -> str:
        node = nodes[name]
        if node.kind == "tap":
            return source(next(wire.start for wire in wires if wire.end == name))
        if node.kind == "sum":
            return f"junction {re.sub('[^0-9]', '', name)}"
        return node.label if node.kind == "signal" else f"the output of block {name}"

    sentences = ["A block diagram."]
    for name, node in nodes.items():
        entering = [wire for wire in wires if wire.end == name]
        terms = " ".join(
            f"{'minus' if w.sign == '-' else 'plus'} {source(w.start)}" for w in entering
        )
        terms = terms.removeprefix("plus ")
        if node.kind == "block":
            sentences.append(f"Block {name} is {node.label}, and takes {terms}.")
        elif entering and node.kind != "tap":
            sentences.append(f"{source(name)[0].upper()}{source(name)[1:]} is {terms}.")
    return " ".join(sentences)


def feedback_loop(
    forward: Sequence[str],
    feedback: str = "",
    *,
    captions: Sequence[str] = (),
    sign: str = "-",
    signals: tuple[str, str] = ("R(s)", "C(s)"),
    disturbance: str = "",
) -> Diagram:
    """Blocks and signals are LaTeX; `captions` name the forward blocks, then the sensor.

    A `disturbance` enters with that sign before the last forward block.
    """
    blocks = [f"G{number}" for number in range(1, len(forward) + 1)]
    path = ["R", "s1+", *blocks[:-1], *["s2+"] * bool(disturbance), blocks[-1], "t1", "C"]
    back = "H" if feedback else "t2"
    rows = [" ".join(path).replace("+", ""), ". " * (len(path) // 2) + back]
    wires = f"{'>'.join(path)} t1>{back}>s1{sign}"
    labels = dict(zip([*blocks, "H", "R", "C"], [*forward, feedback, *signals], strict=True))
    labels |= {"s1": "E(s)"} if not feedback and sign == "-" else {}
    alt = (
        f"A {'negative' if sign == '-' else 'positive'} feedback loop from ${signals[0]}$ to "
        f"${signals[1]}$. The forward path is {', then '.join(f'${block}$' for block in forward)}. "
    ) + (f"The feedback path is ${feedback}$." if feedback else "The feedback is unity.")
    if disturbance:
        rows.insert(0, ". " * path.index("s2+") + "D")
        wires += f" D>s2{disturbance}"
        alt += (
            f" $D(s)$ is {'added' if disturbance == '+' else 'subtracted'} just before the "
            "last block."
        )
    return block_diagram(
        rows, wires, labels, dict(zip([*blocks, "H"], captions, strict=False)), alt
    )

"""Markdown with $...$ mathematics, read into blocks and spans. HTML and links stay text."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pydantic import TypeAdapter

from problemgen.document.blocks import AnyBlock, Block, Formula, Items, heading, paragraph, table

_INLINE = MarkdownIt("zero").enable(["emphasis", "backticks", "escape", "newline"])
dollarmath_plugin(_INLINE, allow_labels=False)
_BLOCKS = MarkdownIt("zero").enable(["heading", "list", "table"]).disable(["inline", "text_join"])
_BLOCK: TypeAdapter[AnyBlock] = TypeAdapter(Block)

# A control character that no user's text keeps, so only the program can embed a block.
EMBED = "\x1e"
_DISPLAYED = re.compile(rf"{EMBED}([^{EMBED}]*){EMBED}|(?<!\\)\$\$(.+?)\$\$", re.DOTALL)
_PLAIN_PARAGRAPH = re.compile(r"[A-Za-z$(]|\*\S")


class Span(NamedTuple):
    kind: Literal["text", "math", "code", "break"]
    text: str
    bold: bool = False
    italic: bool = False


def escape(text: str) -> str:
    """Users' plain text, made safe to place in Markdown."""
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)
    return re.sub(r"[\\`*_$#|+\-]", r"\\\g<0>", printable)


def embed(block: AnyBlock) -> str:
    return f"{EMBED}{block.model_dump_json(exclude_defaults=True)}{EMBED}"


@lru_cache(maxsize=8192)
def spans(text: str) -> tuple[Span, ...]:
    found = []
    bold = italic = 0
    for token in _INLINE.parseInline(text)[0].children or []:
        bold += token.nesting if token.tag == "strong" else 0
        italic += token.nesting if token.tag == "em" else 0
        if token.type == "math_inline":
            found.append(Span("math", token.content.strip()))
        elif token.type == "hardbreak":
            found.append(Span("break", ""))
        elif token.type == "softbreak" or token.content:
            kind: Literal["code", "text"] = "code" if token.type == "code_inline" else "text"
            found.append(Span(kind, token.content or " ", bold > 0, italic > 0))
    return tuple(found)


def read_blocks(markdown: str) -> tuple[AnyBlock, ...]:
    blocks: list[AnyBlock] = []
    pieces = _DISPLAYED.split(markdown)
    for index in range(0, len(pieces), 3):
        for chunk in re.split(r"\n\s*\n(?![ \t]*(?:[-*+]|\d+[.)])\s)", pieces[index]):
            blocks += _prose(chunk.strip())
        embedded, tex = pieces[index + 1 : index + 3] or (None, None)
        if embedded:
            blocks.append(_BLOCK.validate_json(embedded))
        elif tex:
            blocks.append(Formula(type="formula", tex=" ".join(tex.split())))
    return tuple(blocks)


@lru_cache(maxsize=2048)
def _prose(markdown: str) -> tuple[AnyBlock, ...]:
    if not markdown:
        return ()
    if "|" not in markdown and all(map(_PLAIN_PARAGRAPH.match, markdown.split("\n"))):
        return (paragraph(_one_line(markdown)),)
    blocks: list[AnyBlock] = []
    tokens = _BLOCKS.parse(markdown)
    starts = [
        index for index, token in enumerate(tokens) if token.level == 0 and token.nesting == 1
    ]
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
        blocks.append(_block(tokens[start:end]))
    return tuple(blocks)


def _one_line(text: str) -> str:
    return re.sub(r"(?<!\\)\s*\n\s*", " ", text)


def _block(tokens: list[Token]) -> AnyBlock:
    texts = [_one_line(token.content) for token in tokens if token.type == "inline"]
    match tokens[0].type:
        case "heading_open":
            return heading(texts[0])
        case "table_open":
            width = sum(token.type == "th_open" for token in tokens)
            rows = [texts[start : start + width] for start in range(0, len(texts), width)]
            return table(rows[0], rows[1:])
        case "paragraph_open":
            return paragraph(texts[0])
        case opening:
            return Items(type="items", items=tuple(texts), numbered=opening == "ordered_list_open")

"""A list of real or complex numbers, with plus-or-minus signs and multiplicities."""

import re
from itertools import product

from grader import limits
from grader.algebra.scalars import Scalar, is_real, real
from grader.errors import UnreadableError
from grader.notation.digits import TIGHT_COMMA, DecimalMark, plain_digits
from grader.notation.parser import parse
from grader.notation.text import SMALL_NUMBERS, split_outside_brackets, unwrapped
from grader.notation.values import scalar_of

_NOUN = r"(?:real |finite |complex )?(?:poles?|roots?|zeros?|zeroes)"
_NONE = re.compile(rf"none|nothing|empty|\{{ ?\}}|\[ ?\]|(?:there (?:is|are) )?no {_NOUN}|n/a|dne")
_LABEL = re.compile(
    rf"(?:(?<![a-z])(?:[spzrx]|lambda|λ)(?:\d(?:[,/]\d){{0,3}})?|(?:the )?{_NOUN}) ?[=:≈]+|≈"
    rf"|^(?:the )?{_NOUN} (?:are at|is at|are|is|at)\b"
)
_PLUS_MINUS = re.compile(r"\+ ?/ ?-|\+-|\(\+-\)|plus or minus|plus/minus")
_SEPARATOR = re.compile(r"(?:[,;\n&]|\b(?:and|or)\b)(?:\s*(?:\band\b|\n))*")
_GAP = re.compile(r"(?<=[\dij)]) +(?=[-+±](?:[\d.ij(]|sqrt)|(?<![ij] )[\d.])")
_COUNT = r"([2-9]|two|three|four)"
_TIMES = {"double": 2, "twice": 2, "repeated": 2, "triple": 3, "thrice": 3, "quadruple": 4}
_TIMES |= {word: count for count, word in enumerate(SMALL_NUMBERS)}
_WORD = "(double|twice|repeated|triple|thrice|quadruple)"
_MULTIPLICITY = re.compile(
    rf"\(? ?(?:(?:with |of )?(?:multiplicity|mult\.?|order) ?(?:of |= ?)?{_COUNT}"
    rf"|(?:repeated )?(?<![\d.]){_COUNT} times|(?:repeated )?{_WORD}(?: {_NOUN})?) ?\)?$"
    rf"|\((?:[x*] ?{_COUNT}|{_COUNT} ?[x*])\)$"
    rf"|^(?:a )?{_WORD}(?: {_NOUN})?(?: at)?|^{_COUNT} {_NOUN} at"
)


def read_roots(text: str, decimal: DecimalMark = None) -> tuple[Scalar, ...]:
    text = re.sub(r"[^\S\n]+", " ", text.lower())
    text = _LABEL.sub(" ", text).strip()
    if _NONE.fullmatch(text):
        return ()
    text = _PLUS_MINUS.sub("±", unwrapped(text)).replace("-/+", "∓")
    text = re.sub(r", ?(?=multiplicity|twice|repeated\b(?! root| pole))", " ", text)
    if TIGHT_COMMA.search(text) and _has_decimal_commas(text, decimal):
        text = plain_digits(text, "comma" if decimal is None else decimal)
    items = [item for item in split_outside_brackets(_SEPARATOR, text) if item]
    if len(items) == 1 and not _MULTIPLICITY.search(text):
        items = _split_at_gaps(items[0])
    roots: list[Scalar] = []
    for item in items:
        roots += _item(item)
        if len(roots) > limits.LIST_LENGTH:
            raise UnreadableError("This lists too many values.")
    if not roots:
        raise UnreadableError("List the values with commas between them, or write 'none'.")
    return tuple(roots)


def _has_decimal_commas(text: str, decimal: DecimalMark) -> bool:
    if re.search(r"\d\.\d|\d,\d+,\d", text):
        return False
    if decimal == "comma" or ";" in text or "\n" in text or re.search(r"[-+±j]\s?0,\d", text):
        return True
    # Someone who writes -3,-2 does not also write a bare comma for a decimal point.
    if decimal == "point" or re.search(r",[-+±j]|[ij)],\S", text):
        return False
    if re.fullmatch(r"± ?[ij] ?\d+,\d+", text):
        return True
    raise UnreadableError(
        "A comma here could be a decimal comma or separate two values. "
        "Use decimal points, and put a space after each comma."
    )


def _split_at_gaps(text: str) -> list[str]:
    """-2 -5 is two roots, but -3 +7j and -2 -sqrt(3) are one each."""
    pieces = split_outside_brackets(_GAP, text)
    if len(pieces) == 1:
        return pieces
    values = [_item(piece)[0] for piece in pieces]
    joins = [
        after[0] in "+-±" and ((is_real(a) and not real(b)) or "sqrt" in after or after[0] == "±")
        for a, b, after in zip(values, values[1:], pieces[1:], strict=False)
    ]
    if joins == [True]:
        return [text]
    if any(joins):
        raise UnreadableError("Put commas between the values.")
    return pieces


def _item(text: str) -> list[Scalar]:
    count = 1
    if match := _MULTIPLICITY.search(text):
        word = next(group for group in match.groups() if group)
        count = int(word) if word.isdigit() else _TIMES[word]
        text = text[: match.start()] + text[match.end() :]
    elif re.search(r"\sx ?\d$", text):
        raise UnreadableError("Write a repeated value as often as it occurs: -2, -2.")
    if re.fullmatch(r"(?:at )?(?:the )?origin|zero", text.strip()):
        text = "0"
    return [scalar_of(parse(spelling)) for spelling in _both_signs(text)] * count


def _both_signs(text: str) -> list[str]:
    first, *rest = re.split("[±∓]", text)
    if len(rest) > 3:
        raise UnreadableError("There are too many ± signs in one value.")
    if "±" in text and "∓" in text:
        return [text.translate(str.maketrans("±∓", signs)) for signs in ("+-", "-+")]
    return [
        first + "".join(map(str.__add__, signs, rest)) for signs in product("+-", repeat=len(rest))
    ]

"""One of a few named options."""

import re
from collections.abc import Mapping
from functools import lru_cache

from grader.errors import AuthorError, UnreadableError
from grader.kind import RIGHT, WRONG, Comparison, Kind
from grader.notation.text import normalise
from grader.options import Options

_SYNONYMS = [
    "stable|asymptotically stable|bibo stable|absolutely stable|strictly stable|hurwitz",
    "marginal|marginally stable|marginally|critically stable|neutrally stable|marginal stable"
    "|marginal stability|limitedly stable|borderline stable|stable only marginally"
    "|stable marginally|marg stable",
    "unstable|instable|bibo unstable",
    "undamped|no damping|not damped",
    "underdamped|under|under damping",
    "critically damped|critical|critically|critical damping|critical damped|crit damped",
    "overdamped|over|over damping",
    "yes|y|true|valid|it holds|holds",
    "no|n|false|not valid|invalid|does not hold",
    "table needed|need a table|needs a table|table|need table|a table is needed|routh table needed"
    "|cannot tell|can t tell|inconclusive|undecided",
    "increases|increase|goes up|rises|grows|larger|up",
    "decreases|decrease|goes down|falls|shrinks|smaller|down",
    "stays the same|same|unchanged|no change|constant|does not change",
    "step|step input|unit step",
    "ramp|ramp input|unit ramp",
    "parabola|parabolic|parabolic input",
]
_FILLER = frozenset(
    "the a an this it its s is are be will system loop closed response answer option choice so "
    "therefore hence verdict stability damping pair controller control type i think case".split()
)
_EXPLANATION = re.compile(r"\b(?:because|since|as|due to|with)\b|[(,;:]| - ")
_HEDGE = re.compile(r"\b(?:or|maybe|either|perhaps|unless|but|not|if|only)\b")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


@lru_cache(maxsize=256)
def _phrases(choices: tuple[str, ...]) -> dict[str, str]:
    """Each spelling, without its spaces, and the choice that it names."""
    own = {"".join(_words(normalise(choice))): choice for choice in choices}
    phrases: dict[str, str] = {}
    for group in _SYNONYMS:
        spellings = group.replace(" ", "").split("|")
        offered = [own[spelling] for spelling in spellings if spelling in own]
        if len(offered) == 1:
            phrases |= dict.fromkeys(spellings, offered[0])
    if len(choices) == 2 and "stable" in own and "unstable" in own:
        phrases["notstable"] = own["unstable"]
    if "notstable" in own and "unstable" not in own:
        phrases["unstable"] = own["notstable"]
    # Choices that differ only in their signs must be typed as they are.
    return phrases | own if len(own) == len(choices) else {}


def _named(text: str, phrases: dict[str, str]) -> tuple[set[str], bool]:
    """The choices that the text names, and whether it says anything else."""
    words = _words(text)
    named, says_more = set(), False
    while words:
        for length in range(min(len(words), 8), 0, -1):
            if (phrase := "".join(words[:length])) in phrases:
                named.add(phrases[phrase])
                break
        else:
            says_more |= words[0] not in _FILLER
        del words[:length]
    return named, says_more


class ChoiceKind(Kind[str]):
    example = "one of the choices"
    guessable = True

    def read(self, text: str, options: Options) -> str:
        if len(options.choices) < 2:
            raise AuthorError("a choice needs the option 'choices', with two or more")
        for choice in options.choices:
            if text == normalise(choice):
                return choice
        phrases = _phrases(options.choices)
        text = text.casefold()
        answer, *explanation = _EXPLANATION.split(text.lstrip("("), 1)
        named, says_more = _named(text, phrases)
        if says_more and explanation and not _HEDGE.search(explanation[0]):
            in_answer, says_more = _named(answer, phrases)
            says_more |= not in_answer
        if len(named) != 1 or says_more or "?" in text or "!=" in text:
            raise UnreadableError(f"Give one of: {', '.join(options.choices)}.")
        return named.pop()

    def compare(self, given: str, right: str, options: Options) -> Comparison:
        return RIGHT if given == right else WRONG

    def write(self, value: str, options: Options) -> str:
        return value

    def tex(self, value: str, options: Options) -> str:
        plain = re.sub(r"[{}$&#_~%^\\]", " ", value)
        return rf"\text{{{plain}}}"

    def features(self, value: str) -> Mapping[str, str]:
        return {f"is_{'_'.join(_words(value))}": "1"}


KIND = ChoiceKind()

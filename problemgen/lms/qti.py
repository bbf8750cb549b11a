"""A QTI 1.2 package for Canvas's Classic Quizzes: a pick-one group for each problem.

Groups draw independently, so a variant is one question: a list for each part, or one number.
"""

import re
from decimal import Decimal
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from grader.algebra.scalars import approximate
from grader.notation.writing import rounded
from problemgen.exam.key import Key, Part, Problem
from problemgen.exam.multiple_choice import add_carried_mistakes, as_choice
from problemgen.families.contract import Ask
from problemgen.families.dice import Stream
from problemgen.files.sheets import number_text, zip_bytes
from problemgen.lms.packages import Exported, Group, LmsHtml, groups_of, xml_text
from problemgen.lms.recast import has_no_number
from problemgen.marking.marker import exam_id
from problemgen.render import answers

_SIBLINGS = 8
_LEAST_MARGIN = Fraction(1, 200)  # Canvas rounds what is typed to four decimals


class _CanvasHtml(LmsHtml):
    def text(self, text: str) -> str:
        # Canvas would take [p1] in an instructor's text for a drop-down list.
        return re.sub(r"(?<!\\sqrt)\[(?=[\w-]+\])", "[ ", super().text(text))


def _add(parent: Element, path: str, text: str = "", **attributes: str) -> Element:
    """Nested new elements; the last gets the text and the attributes."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.attrib, parent.text = (
        {name: xml_text(value) for name, value in attributes.items()},
        xml_text(text) or None,
    )
    return parent


def _bytes(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))


def export_qti(key: Key, *, numeric: bool = False) -> Exported:
    """With `numeric`, a problem asks only for its last number, wherever it has one."""
    notices = ["Canvas gives each list of a question equal weight, and there is no follow-through."]
    ident, html = f"problemgen_{exam_id(key)}", _CanvasHtml(key, "%24IMS-CC-FILEBASE%24/images/")
    root = Element("questestinterop", xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2")
    top = _add(
        _add(root, "assessment", ident=ident, title=key.title), "section", ident="root_section"
    )
    groups = groups_of(key, notices)
    for number, group in enumerate(groups, 1):
        section = _add(top, "section", ident=f"{ident}_{number}", title=group.name)
        selection = _add(section, "selection_ordering/selection")
        _add(selection, "selection_number", "1")
        _add(
            selection,
            "selection_extension/points_per_item",
            number_text(group.problems[0][1].points),
        )
        notices += _fill_group(section, group, html, Stream(key.seed or ident), numeric)

    quiz = Element("quiz", identifier=ident, xmlns="http://canvas.instructure.com/xsd/cccv1p0")
    total = sum(group.problems[0][1].points for group in groups)
    settings = {
        "title": key.title,
        "description": html.blocks(key.instructions),
        "quiz_type": "assignment",
        "points_possible": number_text(total),
        "shuffle_answers": "false",
        "allowed_attempts": "1",
        "hide_results": "always",
        "available": "false",
    }
    for name, value in settings.items():
        _add(quiz, name, value)
    images = {f"images/{name}": data for name, data in html.images.items()}
    files = {
        "imsmanifest.xml": _manifest(ident, list(images)),
        f"{ident}/{ident}.xml": _bytes(root),
        f"{ident}/assessment_meta.xml": _bytes(quiz),
    }
    return Exported({"": zip_bytes(files | images)}, notices)


def _manifest(ident: str, images: list[str]) -> bytes:
    root = Element(
        "manifest",
        identifier=f"{ident}_manifest",
        xmlns="http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1",
    )
    metadata = _add(root, "metadata")
    _add(metadata, "schema", "IMS Content")
    _add(metadata, "schemaversion", "1.1.3")
    _add(root, "organizations")
    resources, meta = _add(root, "resources"), f"{ident}/assessment_meta.xml"
    questions = _add(resources, "resource", identifier=ident, type="imsqti_xmlv1p2")
    _add(questions, "file", href=f"{ident}/{ident}.xml")
    _add(questions, "dependency", identifierref=f"{ident}_meta")
    kind = "associatedcontent/imscc_xmlv1p1/learning-application-resource"
    _add(
        _add(resources, "resource", identifier=f"{ident}_meta", type=kind, href=meta),
        "file",
        href=meta,
    )
    for number, path in enumerate(images):
        _add(
            _add(
                resources,
                "resource",
                identifier=f"{ident}_image{number}",
                type="webcontent",
                href=path,
            ),
            "file",
            href=path,
        )
    return _bytes(root)


def _fill_group(
    section: Element, group: Group, html: LmsHtml, stream: Stream, numeric: bool
) -> list[str]:
    by_entry: dict[str, list[Problem]] = {}
    for _, problem in group.problems:
        by_entry.setdefault(problem.entry, []).append(problem)
    chosen = {entry: _numeric_part(problems, numeric) for entry, problems in by_entry.items()}
    notices: dict[str, None] = {}
    for position, (variant, problem) in enumerate(group.problems):
        item = _add(section, "item", ident=f"{section.get('ident')}_{position}", title=group.name)
        index = chosen[problem.entry]
        metadata = _add(item, "itemmetadata/qtimetadata")
        kind = "multiple_dropdowns_question" if index is None else "numerical_question"
        for label, entry in (
            ("question_type", kind),
            ("points_possible", number_text(problem.points)),
        ):
            field = _add(metadata, "qtimetadatafield")
            _add(field, "fieldlabel", label)
            _add(field, "fieldentry", entry)
        presentation, processing = _add(item, "presentation"), _add(item, "resprocessing")
        text = _add(presentation, "material/mattext", texttype="text/html")
        _add(
            processing,
            "outcomes/decvar",
            maxvalue="100",
            minvalue="0",
            varname="SCORE",
            vartype="Decimal",
        )
        always = _add(processing, "respcondition", **{"continue": "Yes"})
        _add(always, "conditionvar/other")
        _add(always, "displayfeedback", feedbacktype="Response", linkrefid="general_fb")
        _feedback(item, "general_fb", html.solution(problem))
        if index is None:
            peers = by_entry[problem.entry]
            siblings = [peers[stream.below(f"{variant} {n}", len(peers))] for n in range(_SIBLINGS)]
            asked = _dropdowns(
                item,
                presentation,
                processing,
                _choices(problem, siblings, stream.branch(f"{variant} {group.name}")),
                html,
            )
            changed = [answers.letter(part) for part in problem.parts if part.kind != "choice"]
            notices[
                f"{group.name}: {', '.join(changed)} recast as multiple choice." if changed else ""
            ] = None
        else:
            asked = _numerical(presentation, processing, problem, index, html)
            others = [
                answers.letter(part) for part in problem.parts if part is not problem.parts[index]
            ]
            notices[
                f"{group.name}: {', '.join(others)} left out; one number is marked."
                if others
                else ""
            ] = None
        text.text = xml_text(html.blocks(problem.statement) + asked)
    return list(filter(None, notices))


def _numeric_part(problems: list[Problem], numeric: bool) -> int | None:
    """The last part that is a finite number on every paper."""
    count = min(len(problem.parts) for problem in problems)
    for index in reversed(range(count if numeric or count == 1 else 0)):
        peers = [problem.parts[index] for problem in problems]
        if all(part.kind == "number" for part in peers) and not has_no_number(peers):
            return index
    return None


def _feedback(item: Element, ident: str, html: str) -> None:
    _add(
        _add(item, "itemfeedback", ident=ident),
        "flow_mat/material/mattext",
        html,
        texttype="text/html",
    )


def _ask(part: Part) -> Ask:
    ask = Ask(part.name, part.kind, part.correct, part.prompt, example=part.example)
    ask.mistakes, ask.alternatives, ask.shown_choices = (
        list(part.mistakes),
        list(part.also),
        part.choices,
    )
    ask.options = dict(part.options)
    return ask


def _choices(problem: Problem, siblings: list[Problem], stream: Stream) -> list[Ask]:
    asks = [_ask(part) for part in problem.parts]
    add_carried_mistakes(asks, problem.parts)
    return [
        ask
        if ask.kind == "choice"
        else as_choice(
            ask,
            [_ask(p) for other in siblings for p in other.parts if p.name == ask.name],
            ask.options,
            stream.branch(ask.name),
        )
        for ask in asks
    ]


def _dropdowns(
    item: Element, presentation: Element, processing: Element, asks: list[Ask], html: LmsHtml
) -> str:
    text = []
    for number, ask in enumerate(asks, 1):
        names, response = ask.options["choices"], f"response_p{number}"
        assert isinstance(names, list)
        listed = "".join(
            f"<br><strong>{name}</strong>: {html.inline(shown)}"
            for name, shown in zip(names, ask.shown_choices, strict=False)
        )
        text.append(f"<p>({chr(96 + number)}) {html.inline(ask.prompt)} [p{number}]{listed}</p>")
        lid = _add(presentation, "response_lid", ident=response)
        _add(lid, "material/mattext", f"p{number}")
        options, messages = (
            _add(lid, "render_choice"),
            {mistake.value: mistake.message for mistake in ask.mistakes},
        )
        for place, name in enumerate(names):
            option = str(100 * number + place)
            _add(
                _add(options, "response_label", ident=option),
                "material/mattext",
                name,
                texttype="text/plain",
            )
            if name == ask.correct:
                condition = _add(processing, "respcondition")
                _add(condition, "conditionvar/varequal", option, respident=response)
                _add(condition, "setvar", f"{100 / len(asks):.2f}", varname="SCORE", action="Add")
            elif name in messages:
                condition = _add(processing, "respcondition", **{"continue": "Yes"})
                _add(condition, "conditionvar/varequal", option, respident=response)
                _add(
                    condition, "displayfeedback", feedbacktype="Response", linkrefid=f"{option}_fb"
                )
                _feedback(item, f"{option}_fb", html.text(messages[name]))
    return "".join(text)


def _numerical(
    presentation: Element, processing: Element, problem: Problem, index: int, html: LmsHtml
) -> str:
    part = problem.parts[index]
    marker = part.marker
    values = [
        approximate(v)
        for v in (marker.right, *map(marker.other, part.also))
        if v is not None and not isinstance(v, float)
    ]
    power = 0
    while 0 < marker.options.near.margin(values[0]) * 10**power < _LEAST_MARGIN:
        power += 3
    _add(
        _add(
            _add(presentation, "response_str", ident="response1", rcardinality="Single"),
            "render_fib",
            fibtype="Decimal",
        ),
        "response_label",
        ident="answer1",
    )
    for value in values:
        margin = marker.options.near.margin(value)
        condition = _add(processing, "respcondition", **{"continue": "No"})
        bounds = _add(condition, "conditionvar")
        for tag, bound in (("vargte", value - margin), ("varlte", value + margin)):
            _add(bounds, tag, f"{Decimal(rounded(bound * 10**power, 12)):f}", respident="response1")
        _add(condition, "setvar", "100", varname="SCORE", action="Set")
    steps = "".join(
        f"<p>{answers.letter(p)} {html.inline(p.prompt)}</p>" for p in problem.parts[: index + 1]
    )
    unit = f", in {answers.unit_markdown(part)}" if marker.options.unit else ""
    scaled = f", multiplied by $10^{{{power}}}$" if power else ""
    note = (
        f"Enter only the answer to {answers.letter(part)}{unit}{scaled}, as a plain decimal "
        f"{marker.options.near.describe()}."
    )
    return f"{steps}<p><em>{html.inline(note)}</em></p>"

"""A model of Canvas's QTI import and Classic Quiz marking. It shares no code with the export."""

import io
import re
import zipfile
from decimal import ROUND_HALF_UP, Decimal
from xml.etree import ElementTree

from tests.exports.markup import MATH, Page

QTI = "http://www.imsglobal.org/xsd/ims_qtiasiv1p2"
META = "http://canvas.instructure.com/xsd/cccv1p0"
IMAGES = "%24IMS-CC-FILEBASE%24/images/"
META_TYPE = "associatedcontent/imscc_xmlv1p1/learning-application-resource"


def parsed(data, namespace=""):
    root = ElementTree.fromstring(data)
    for element in root.iter():
        assert element.tag.startswith(f"{{{namespace}")
        element.tag = element.tag.partition("}")[2]
    return root


class Item:
    def __init__(self, element, images):
        def page(text):
            return Page(text).check(IMAGES, images)

        fields = {
            field.findtext("fieldlabel"): field.findtext("fieldentry")
            for field in element.findall("itemmetadata/qtimetadata/qtimetadatafield")
        }
        self.title, self.kind = element.get("title"), fields["question_type"]
        self.points = float(fields["points_possible"])
        self.html = element.findtext("presentation/material/mattext[@texttype='text/html']")
        self.page = page(self.html)
        score = element.find("resprocessing/outcomes/decvar[@varname='SCORE']")
        assert (score.get("minvalue"), score.get("maxvalue")) == ("0", "100")
        self.feedback = {
            each.get("ident"): page(each.findtext("flow_mat/material/mattext")).text
            for each in element.findall("itemfeedback")
        }
        self._rules = element.findall("resprocessing/respcondition")
        linked = {link.get("linkrefid") for link in element.iter("displayfeedback")}
        assert linked == set(self.feedback)
        blanks = re.findall(r"(?<!\\sqrt)\[([\w-]+)\]", self.html)
        if self.kind == "numerical_question":
            assert not blanks
            self._read_ranges(element)
        else:
            assert self.kind == "multiple_dropdowns_question"
            self._read_lists(element, blanks)

    def _read_ranges(self, element):
        box = "presentation/response_str[@ident='response1']/render_fib[@fibtype='Decimal']"
        assert len(element.findall(box)) == 1
        self.ranges = []
        for rule in (rule for rule in self._rules if rule.find("setvar") is not None):
            bounds = list(rule.find("conditionvar"))
            assert [bound.tag for bound in bounds] == ["vargte", "varlte"]
            assert {bound.get("respident") for bound in bounds} == {"response1"}
            assert rule.findtext("setvar") == "100"
            self.ranges.append([Decimal(bound.text) for bound in bounds])
        assert self.ranges

    def _read_lists(self, element, blanks):
        lids = element.findall("presentation/response_lid")
        assert [lid.get("ident") for lid in lids] == [f"response_{name}" for name in blanks]
        assert not any(re.search(r"\[p\d+\]", each) for each in MATH.findall(self.page.raw))
        ids = [label.get("ident") for label in element.iter("response_label")]
        assert len(set(ids)) == len(ids)
        added = {
            (test.get("respident"), test.text): float(rule.findtext("setvar"))
            for rule in self._rules
            if rule.find("setvar[@action='Add']") is not None
            for test in rule.findall("conditionvar/varequal")
        }
        self.lists, self._rights, total = [], [], 0
        for lid in lids:
            labels = lid.findall("render_choice/response_label")
            texts = [each.findtext("material/mattext[@texttype='text/plain']") for each in labels]
            assert len(set(texts)) == len(texts) > 1
            options = dict(zip(texts, (label.get("ident") for label in labels), strict=True))
            self.lists.append(options)
            self._rights.append([t for t in texts if (lid.get("ident"), options[t]) in added])
            total += added[lid.get("ident"), options[self._rights[-1][0]]]
        assert abs(total - 100) < 0.15

    def choose(self, index, option):
        """Whether one list's option is right, and the comment on it."""
        comment = self.feedback.get(f"{self.lists[index][option]}_fb", "")
        return option in self._rights[index], comment

    def accepts(self, typed):
        """The browser rounds a number to four decimals."""
        sent = Decimal(repr(typed)).quantize(Decimal("0.0001"), ROUND_HALF_UP)
        return any(low <= sent <= high for low, high in self.ranges)


def import_package(data):
    """Each pick-one group's points and items."""
    package = zipfile.ZipFile(io.BytesIO(data))
    resources = parsed(package.read("imsmanifest.xml")).findall("resources/resource")
    files = {kind: [] for kind in ("imsqti_xmlv1p2", META_TYPE, "webcontent")}
    for resource in resources:
        files[resource.get("type")].append(resource.find("file").get("href"))
    (questions,), (settings,), pictures = files.values()
    assert sorted(package.namelist()) == sorted(["imsmanifest.xml", questions, settings, *pictures])
    assert resources[0].find("dependency").get("identifierref") == resources[1].get("identifier")
    root, quiz = parsed(package.read(questions), QTI), parsed(package.read(settings), META)
    ident = root.find("assessment").get("ident")
    assert (root.tag, quiz.tag, quiz.get("identifier")) == ("questestinterop", "quiz", ident)
    assert (questions, settings) == (f"{ident}/{ident}.xml", f"{ident}/assessment_meta.xml")
    idents = [each.get("ident") for tag in ("item", "section") for each in root.iter(tag)]
    assert len(set(idents)) == len(idents)
    images = {name.removeprefix("images/"): package.read(name) for name in pictures}
    Page(quiz.findtext("description")).check(IMAGES, images)
    groups = []
    for section in root.findall("assessment/section/section"):
        assert section[0].findtext("selection/selection_number") == "1"
        points = float(section[0].findtext("selection/selection_extension/points_per_item"))
        groups.append((points, [Item(each, images) for each in section.findall("item")]))
    assert abs(float(quiz.findtext("points_possible")) - sum(p for p, _ in groups)) < 1e-6
    return groups

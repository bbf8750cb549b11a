import pytest
from joserfc.jwk import RSAKey

from problemgen.service.store import accounts, courses
from tests.lti.fake.dialects import Canvas
from tests.lti.fake.web import Browser
from tests.lti.tool import Assignment, connect, on_canvas, on_moodle, text_of
from tests.service.client import value_of


def invitation(tool):
    return value_of("secret", tool.fill("/lms/invitations"))


def opens(lms):
    return lms.launch("teacher", deep_link=True).is_success


def test_an_invitation_registers_one_lms_once(tool, unregistered):
    lms, address = unregistered, invitation(tool)
    assert "Paste this address" in tool.admin.get(address).text
    page = lms.register(address)
    lms.tool.is_active = True
    assert ("no deployment id" in page.text, opens(lms)) == (
        lms.name == "canvas",
        lms.name == "moodle",
    )
    registration = tool.registration_of(lms).id
    tool.fill("/lms/deployments", registration=registration, deployments=f"9, {lms.deployment}")
    assert opens(lms)
    assert (lms.tool.shares_names, lms.refusals) == (True, [])

    lms.requests.clear()
    assert (lms.register(address).status_code, lms.requests) == (404, [])


@on_moodle
def test_nothing_is_fetched_without_an_invitation(tool, unregistered):
    for token in ("guessed", accounts.issue(tool.db, "invite")):
        assert unregistered.register(f"{tool.url}/lti/register/{token}").status_code == 404
    assert unregistered.requests == []


@pytest.mark.parametrize("path", ["", "/invitations", "/deployments", "/addresses", "/remove"])
@on_moodle
def test_an_lms_teacher_is_no_administrator(tool, lms, path):
    with Browser(base_url=tool.url) as teacher:
        choices = lms.launch("teacher", browser=teacher, deep_link=True)
        csrf = value_of("csrf", teacher.post(f"{choices.url}/open"))
        assert "Only an administrator" in teacher.post(f"/lms{path}", data={"csrf": csrf}).text


@on_moodle
def test_an_invitation_outlasts_a_failed_try(tool, unregistered):
    address, unregistered.outage = invitation(tool), 503
    assert "status 503" in unregistered.register(address).text
    unregistered.outage = None
    assert unregistered.register(address).is_success


def test_registration_by_hand_can_be_corrected(tool, unregistered):
    lms = unregistered
    lms.install(tool.url)
    assert "not an https address" in tool.fill("/lms", **lms.settings | {"keys_url": "keys"}).text
    tool.fill("/lms", **lms.settings | {"keys_url": f"{lms.url}/wrong"})
    assert "registered already" in tool.fill("/lms", **lms.settings).text
    assert "request for its keys" in lms.launch("teacher", deep_link=True).text
    tool.fill("/lms/addresses", registration=tool.registration_of(lms).id, **lms.addresses)
    assignment = Assignment(tool, lms)
    points = assignment.answer("ada")
    assert assignment.deliver() == {"ada": points}


@on_canvas
def test_only_an_unused_registration_can_be_removed(tool, lms):
    assert opens(lms)
    with Canvas() as unused:
        connect(unused, tool.url, tool.db)
        for each in (lms, unused):
            tool.fill("/lms/remove", registration=tool.registration_of(each).id)
        assert (bool(tool.registration_of(lms)), tool.registration_of(unused)) == (True, None)


@on_canvas
def test_schools_that_share_an_issuer_are_kept_apart(tool, lms, assignment):
    with Canvas() as other, Browser() as browser:
        connect(other, tool.url, tool.db)
        tool.share(assignment.id, other)
        activity = other.deep_link(f"exam:{assignment.id}")
        points = assignment.answer("ada")
        assert assignment.deliver() == {"ada": points}
        page = other.launch("ada", activity)
        assert page.url.path.startswith("/a/")
        browser.post(f"{page.url}/1", data={"1a": "12345"})
        assert (assignment.deliver(), activity.grades) == ({"ada": points}, {"ada": 0})

        fields = other.login_fields("teacher", deep_link=True)
        del fields["client_id"]
        undecided = browser.post(other.tool.login_url, data=fields | {"lti_deployment_id": ""})
        assert "gives no client id" in undecided.text
        assert browser.submit(browser.post(other.tool.login_url, data=fields)).is_success
        assert other.refusals == []


def test_the_lms_may_change_its_key_without_warning(lms):
    for _ in range(3):
        assert opens(lms)
    assert sum(each.url == lms.addresses["keys_url"] for each in lms.requests) == 1
    lms.rotate_key()
    assert opens(lms)


@on_moodle
def test_our_keys_overlap_and_no_id_returns(tool, lms, assignment):
    def published():
        return tool.admin.get("/lti/keys").json()["keys"]

    def signing_id():
        return RSAKey.import_key(courses.signing_key(tool.db)).thumbprint()

    used = [signing_id()]
    for count in (1, 2):
        lms.tool.keys, lms.tool.keys_url = published(), ""  # it will not look again
        tool.fill("/lms/keys")
        assert used[-1] in [key["kid"] for key in published()]
        assert signing_id() not in used
        used.append(signing_id())
        lms.services.tokens.clear()
        points = assignment.answer("ada", count)
        assert assignment.deliver() == {"ada": points}
    assert used[0] not in [key["kid"] for key in published()]
    assert lms.refusals.pop() == (401, "no token for this scope")
    assert "PUBLIC KEY" in text_of(tool.admin.get("/lms"))

"""Where Moodle and Canvas differ."""

from dataclasses import replace

from tests.lti.fake.platform import Lms
from tests.lti.fake.records import ROLES, Result
from tests.lti.fake.services import seconds
from tests.lti.fake.web import demand

_CANVAS = "https://canvas.instructure.com"
_STORAGE = """<script>
const kept = new Map();
let isLoading = true;  // so the first message is missed, as it can be on a slow connection
addEventListener("message", ({ data, origin, source }) => {
  if (isLoading) return void (isLoading = false);
  const { subject, key, message_id } = data;
  parent.postMessage({ subject }, "*");
  if (subject === "lti.put_data") kept.set(origin + key, data.value);
  const value = kept.get(origin + key) ?? null;
  source.postMessage({ subject: `${subject}.response`, key, message_id, value }, origin);
});
</script>"""


class Moodle(Lms):
    name, launch_life, page_size, not_a_student, no_number = "moodle", 60, 100, 400, ""
    service_query = {"type_id": "1"}
    storage, storage_frame, storage_page = {}, "", ""

    @property
    def issuer(self):
        return self.url

    @property
    def audience(self):
        return {"aud": self.client_id}

    @property
    def addresses(self):
        files = {"login_url": "auth", "token_url": "token", "keys_url": "certs"}
        return {name: f"{self.url}/mod/lti/{file}.php" for name, file in files.items()}

    def roles_of(self, person):
        return [f"{ROLES}membership#{role}" for role in self.roster_roles_of(person)]

    def roster_roles_of(self, person):
        return [{"Assistant": "Instructor"}.get(person.role, person.role)]

    def registration_terms(self, tool):
        return "name" in tool["claims"], {"deployment_id": self.deployment}

    def result_of(self, score, points, activity, column):
        """A stamp is compared, in whole seconds, with Moodle's own clock at its last write."""
        stamp, last = seconds(score["timestamp"]), column.results.get(score["userId"], Result())
        demand(int(stamp) > int(last.written), 409, "Refusing score with an earlier timestamp")
        is_graded = points is not None and score["gradingProgress"] == "FullyGraded"
        return Result(min(points, column.maximum) if is_graded else None, stamp, self.now())


class Canvas(Lms):
    name, launch_life, page_size, not_a_student = "canvas", 3600, 50, 422
    issuer, no_number, service_query = _CANVAS, "$Person.sourcedId", {}
    storage, storage_page = {"lti_storage_target": "post_message_forwarding"}, _STORAGE

    @property
    def audience(self):
        return {"aud": [self.client_id], "azp": self.client_id}

    @property
    def addresses(self):
        return {
            "login_url": f"{self.sign_on_url}/api/lti/authorize_redirect",
            "token_url": f"{self.sign_on_url}/login/oauth2/token",
            "keys_url": f"{self.sign_on_url}/api/lti/security/jwks",
        }

    @property
    def storage_frame(self):
        name = self.storage["lti_storage_target"]
        return f'<iframe hidden name="{name}" src="{self.sign_on_url}/storage"></iframe>'

    def roles_of(self, person):
        """Anybody may teach some other course."""
        elsewhere = [f"{ROLES}institution/person#Instructor", f"{ROLES}system/person#User"]
        return self.roster_roles_of(person) + elsewhere

    def roster_roles_of(self, person):
        roles = {
            "Assistant": ["membership#Instructor", "membership/Instructor#TeachingAssistant"],
            "TestStudent": ["membership#Learner", "system/person#TestUser"],
        }
        return [ROLES + role for role in roles.get(person.role, [f"membership#{person.role}"])]

    def registration_terms(self, tool):
        """Its deployment id exists only once the tool has been added to an account."""
        places = [place for each in tool["messages"] for place in each.get("placements", ())]
        demand("assignment_selection" in places, 400, "the tool could not be an assignment")
        return tool.get(f"{_CANVAS}/lti/privacy_level", "anonymous") == "public", {}

    def result_of(self, score, points, activity, column):
        """A stamp is compared with the tool's previous one, and a post counts as an attempt."""
        stamp, last = seconds(score["timestamp"]), column.results.get(score["userId"], Result())
        demand(activity.is_published, 422, "This assignment is still unpublished")
        demand(stamp >= last.stamp, 400, "Provided timestamp before last updated timestamp")
        is_graded = score["gradingProgress"] in ("FullyGraded", "PendingManual")
        result = replace(last, points=points if is_graded else None, stamp=stamp)
        submission = score.get(f"{_CANVAS}/lti/submission", {})
        if not submission.get("new_submission", True):
            return result
        demand(last.attempts != activity.attempts_allowed, 422, "No attempts are left")
        given = submission.get("submitted_at")
        submitted = seconds(given) if given else self.now()
        demand(submitted < self.now() + 60, 400, "submitted_at is in the future")
        return replace(result, attempts=last.attempts + 1, submitted=submitted)

"""The imitations refuse the mistakes that the other tests rely on them to notice."""

import json
import time

from joserfc import jwt

from tests.lti.fake.records import SCORE, rsa_key
from tests.lti.fake.web import Browser


def test_the_usual_mistakes_of_a_tool_are_refused(unregistered):
    lms, key, now = unregistered, rsa_key(1), int(time.time())
    lms.install("https://tool.invalid")
    lms.tool.keys, lms.tool.keys_url = [key.as_dict(private=False) | {"kid": "k"}], ""
    activity, token_url = lms.add_activity(points=10), lms.addresses["token_url"]
    lms.course.enrol("ada")
    column = lms.column_url(activity, activity.columns[0])
    path, mark, query = column.partition("?")

    def grant(**changes):
        claims = {"iss": lms.client_id, "sub": lms.client_id, "aud": token_url, "jti": "1"}
        claims |= {"iat": now, "exp": now + 600} | changes
        form = {
            "grant_type": "client_credentials",
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            "client_assertion": jwt.encode({"alg": "RS256", "kid": "k"}, claims, key),
            "scope": SCORE,
        }
        return tool.post(token_url, data=form)

    def post(url=f"{path}/scores{mark}{query}", headers=None, **changes):
        score = {"userId": "ada", "timestamp": "2020-01-01T00:00:00.000Z", "scoreGiven": 6}
        score |= {"scoreMaximum": 4, "activityProgress": "Submitted"}
        score |= {"gradingProgress": "FullyGraded"} | changes
        usual = {"Content-Type": "application/vnd.ims.lis.v1.score+json"}
        usual |= {"Authorization": f"Bearer {token}"} | (headers or {})
        return tool.post(url, content=json.dumps(score), headers=usual).status_code

    with Browser() as tool:
        for wrong in ({"aud": lms.issuer}, {"iat": now + 300}, {"iat": now - 300}, {"sub": "x"}):
            assert grant(**wrong).status_code == 400, wrong
        token = grant().json()["access_token"]
        assert grant().status_code == 400
        assert post(headers={"Content-Type": "application/json"}) == 400
        assert post(timestamp="2020-01-01T00:00:00") == 400
        assert post(userId="teacher") == {"moodle": 400, "canvas": 422}[lms.name]
        assert post() == 200
        if lms.name == "moodle":
            assert (post(f"{column}/scores"), post(f"{path}/scores"), post()) == (400, 400, 409)
            assert activity.grades == {"ada": 10}
        else:
            assert (post(headers={"User-Agent": ""}), post()) == (403, 200)
            assert (activity.grades, activity.columns[0].results["ada"].attempts) == (
                {"ada": 15},
                2,
            )

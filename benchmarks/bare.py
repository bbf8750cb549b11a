"""The least that the service's stack can do for a form: read it and commit one row."""

import os
import secrets

from fastapi import FastAPI
from starlette.responses import Response

from problemgen.service.site import LinkForm, see
from problemgen.service.store.database import Database
from problemgen.service.store.tables import Learner


def app() -> FastAPI:
    db, bare = Database(os.environ["PROBLEMGEN_DATABASE"]), FastAPI()

    @bare.post("/bare")
    def commit(form: LinkForm) -> Response:
        with db.writing() as session:
            session.add(Learner(id=secrets.token_hex(12), skills=form["answer"]))
        return see("/bare")

    return bare

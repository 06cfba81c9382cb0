"""The routes, a module for each part of the API."""

from adapters.console import pages
from adapters.console import routes as console
from adapters.http.routes import documents, evidence, exports, feed, health, messages, railway, records, replay, session

ROUTERS = [
    messages.router,
    feed.router,
    railway.router,
    records.router,
    replay.router,
    documents.router,
    exports.router,
    evidence.router,
    session.router,
    health.router,
    console.router,
    pages.router,
]

"""The routes, a module for each part of the API."""

from adapters.http.routes import (
    console,
    documents,
    evidence,
    exports,
    feed,
    health,
    messages,
    railway,
    records,
    replay,
    session,
)
from adapters.http.routes import console_pages as pages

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

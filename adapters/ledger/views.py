"""Read-only SQL views, for an analyst's own tools. Their columns are public: add to them, never change them."""

from adapters.ledger.store import Dialect, Session

_MESSAGE_FIELDS = ("by", "section", "line", "location", "train", "signal", "track", "points")


class _SQLite:
    @staticmethod
    def text(*path: str) -> str:
        return f"json_extract(CAST(e.state AS TEXT), '$.event.{'.'.join(path)}')"

    @staticmethod
    def item(index: int, *path: str) -> str:
        return _SQLite.text(*path[:-1], f"{path[-1]}[{index}]")

    @staticmethod
    def time(column: str) -> str:
        return f"strftime('%Y-%m-%dT%H:%M:%fZ', {column} / 1000000.0, 'unixepoch')"

    entry = "CAST(e.state AS TEXT)"


class _Postgres:
    @staticmethod
    def text(*path: str) -> str:
        return f"({_Postgres.entry} #>> '{{event,{','.join(path)}}}')"

    @staticmethod
    def item(index: int, *path: str) -> str:
        return _Postgres.text(*path, str(index))

    @staticmethod
    def time(column: str) -> str:
        return f"(timestamptz 'epoch' + {column} * interval '1 microsecond')"

    entry = "convert_from(e.state, 'UTF8')::json"


def definitions(dialect: Dialect) -> dict[str, str]:
    sql = _SQLite if dialect == "sqlite" else _Postgres
    fields = ", ".join(f'{sql.text("message", name)} AS "{name}"' for name in _MESSAGE_FIELDS)
    review = ", ".join(
        f'{sql.text(name)} AS "{name}"' for name in ("finding", "step", "by", "note", "category", "deadline")
    )
    # Each has a join, or a WITH, so that Postgres will not write through it.
    own = "WITH e AS NOT MATERIALIZED (SELECT * FROM stored_events)" if dialect == "postgres" else ""
    table = "e" if own else "stored_events e"
    return {
        "audit_entries": f"""{own} SELECT e.notification_id AS position, e.originator_id AS stream,
            e.originator_version AS seq, e.topic AS kind, {sql.time("e.recorded_us")} AS recorded,
            {sql.entry} AS entry FROM {table}""",
        "audit_messages": f"""SELECT e.notification_id AS position, e.message_id AS id, nullif(e.source, '') AS source,
            e.type, {sql.time("e.at_us")} AS time, {sql.time("e.recorded_us")} AS recorded, e.originator_id AS stream,
            CASE WHEN s.struck_by IS NOT NULL THEN 'struck through' WHEN {sql.text("refused")} IS NOT NULL
            THEN 'refused' WHEN {sql.text("message", "request")} IS NOT NULL THEN 'accepted' ELSE 'reported' END
            AS status, s.struck_by, {fields}, {sql.text("recorder")} AS recorder, {sql.text("message")} AS message
            FROM stored_events e LEFT JOIN strikes s ON s.position = e.notification_id WHERE e.topic = 'message'""",
        "audit_findings": f"""SELECT f.finding_id AS finding, f.position, f.section, {sql.time("f.at_us")} AS time,
            f.rule, f.verdict, {sql.item(1, "finding", "message")} AS message,
            {sql.item(2, "finding", "message")} AS source, {sql.text("finding", "explanation")} AS explanation,
            f.withdrawn AS withdrawn_by FROM findings f JOIN stored_events e ON e.notification_id = f.position""",
        "audit_reviews": f"""{own} SELECT e.notification_id AS position, {sql.time("e.recorded_us")} AS recorded,
            {review} FROM {table} WHERE e.originator_id = '@reviews'""",
    }


def make_views(session: Session) -> None:
    for name, query in definitions(session.dialect).items():
        if not session.has_table(name):
            session.rows(f"CREATE VIEW {name} AS {query}")

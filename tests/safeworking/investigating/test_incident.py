import re
from hashlib import sha256
from html import unescape

import pytest
from pypdf import PdfReader

from adapters.evidence.checkpoints import checkpoint_of
from adapters.evidence.keys import create_ledger
from adapters.ledger.ledger import Ledger
from domain.events.evidence import ExportMade
from domain.times import NEVER
from safeworking.investigating.pictures import diagram_svg, graph_data
from safeworking.queries.question import ask
from tests.support.investigations import NEAR_MISS, ledger_of, report, run, strike

AWKWARD = "Māui & <b>Ōtaki</b> </para> Кипр 日"
PARTS = ("Summary", "Timeline", "key moments", "Time and distance", "Findings", "Forms", "Gaps", "rests on")


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    return " ".join(unescape(re.sub("<[^>]*>", " ", path.read_text(encoding="utf-8"))).split())


@pytest.mark.parametrize("name", ["report.html", "report.pdf"])
def test_a_report_has_every_part_keeps_text_as_typed_and_is_itself_recorded(db, tmp_path, name):
    script = NEAR_MISS + "feed.lost reason=storm\n+600 track.cleared track=T2"
    with ledger_of(db, script, create=create_ledger) as ledger:
        report(
            ledger, "note", "06:02", "register.noted", by="sig-1", location="TARANA", text=f"{AWKWARD} {'word ' * 780}"
        )
        report(ledger, "wrong", "06:03", "track.occupied", track="T4", train="<script>")
        strike(ledger, "wrong")
        run(db, "incident", "-o", str(tmp_path / name), "--moment", "2026-03-02 06:05")
        ((_, made),) = ledger.notes(ExportMade)
        root = checkpoint_of(ledger, made.checkpoint).note.splitlines()[2]
    assert made.sha256 == sha256((tmp_path / name).read_bytes()).hexdigest()
    text = text_of(tmp_path / name)
    assert all(part in text for part in PARTS) and root in text
    assert (AWKWARD.replace("日", "[U+65E5]") if name.endswith("pdf") else AWKWARD) in text
    assert text.count("word") >= 780
    for said in ("F1. RVD-1 breach", "STRUCK THROUGH", "(storm)", "Entered late", "06:05:00. A moment", "<script>"):
        assert said in text
    if name.endswith("html"):
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert not re.search(r"<script|<b>|<link|src=|href=\"[^#]|url\(", page)


def test_a_report_says_so_when_no_checkpoint_covers_it(sqlite_db, tmp_path):
    ledger_of(sqlite_db, NEAR_MISS).close()
    run(sqlite_db, "incident", "-o", str(tmp_path / "report.html"))
    assert "NO SIGNED CHECKPOINT" in text_of(tmp_path / "report.html")


def test_a_panel_taller_than_a_page_loses_nothing(sqlite_db, tmp_path):
    tracks = [f"TRACK-{number:04}" for number in range(500)]
    area = (
        f'network="n"\ntimezone="UTC"\n[[sections]]\nid="yard"\nrulebooks=["RVD"]\nlines=[{{id="all",tracks={tracks}}}]'
    )
    ledger_of(sqlite_db, "track.occupied track=TRACK-0007", area).close()
    run(sqlite_db, "incident", "-o", str(tmp_path / "report.pdf"))
    drawn = text_of(tmp_path / "report.pdf").partition("key moments")[2].partition("Time and distance")[0]
    assert re.findall(r"TRACK-\d+", drawn) == tracks


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["--moment", "2026-03-02 06:01", "--to", "2026-03-02 06:00:30"], "outside the period"),
        (["--to", "2026-03-01"], "before the record starts"),
        ([], "Shorten the period"),
    ],
)
def test_a_refused_report_leaves_no_file_and_no_entry(sqlite_db, tmp_path, monkeypatch, args, said):
    monkeypatch.setattr("adapters.documents.incident.MOST_MESSAGES", 23)
    ledger_of(sqlite_db, NEAR_MISS).close()
    (tmp_path / "out").mkdir()
    assert said in run(sqlite_db, "incident", "-o", str(tmp_path / "out" / "report.pdf"), *args, status=2)
    with Ledger.open(sqlite_db) as ledger:
        assert not list(ledger.notes(ExportMade)) and not list((tmp_path / "out").iterdir())


def test_the_console_s_pictures_follow_what_was_known(sqlite_db):
    with ledger_of(sqlite_db, NEAR_MISS) as ledger:
        then = ask(ledger)
        report(ledger, "late", "06:00:55", "track.occupied", track="T4")
        occupied = 'data-name="T4" data-state="occupied"'
        for question, shown in ((then, False), (ask(ledger), True)):
            assert (occupied in diagram_svg(question, NEVER - 1)) == shown
            assert (occupied in graph_data(question)["svg"]) == shown

def test_a_working_shows_its_length_trains_and_wait_for_the_last_acknowledgement(pilot):
    (row,) = pilot.rows("reports", "workings")
    assert (row["working"], row["length_s"], row["train_numbers"]) == ("slw", 340, ["8302"])
    assert (row["to_acknowledge_s"], row["outstanding"]) == (120, [])
    assert pilot.rows("reports", "workings", "--from", "2026-03-02 06:06:41") == []


def test_forms_are_open_until_acknowledged_or_withdrawn(pilot):
    rows = pilot.rows("reports", "open", "--to", "2026-03-02 06:05:45")
    assert ("signaller at CEDAR", "Form 2415, not acknowledged") in [(row["holder"], row["open"]) for row in rows]
    assert "Form 2415, not acknowledged" not in pilot.column("open", "reports", "open")


def test_what_followed_a_refusal(pilot):
    (row,) = pilot.rows("reports", "refusals")
    assert (row["message"], row["next_message"], row["followed"]) == ("early", "again", "accepted 2 min later")


def test_a_refused_act_done_anyway_stands_out(signals):
    assert signals.column("followed", "reports", "refusals") == ["DONE 20 s later in breach of SLS-4"]


def test_each_signal_passed_at_stop_is_listed_once_with_its_authority(signals):
    rows = signals.rows("reports", "passed-at-stop")
    assert [(row["signal"], row["train"], row["evidence"]) for row in rows] == [
        ("WG15", "1821", "leave"),
        ("TA32", None, None),
    ]
    assert rows[1]["authority"] == "NONE ON RECORD"
    assert signals.column("holder", "reports", "open") == ["train 1823"]


def test_the_pilot_is_the_authority_under_single_line_working(pilot):
    (row,) = pilot.rows("reports", "passed-at-stop")
    assert (row["signal"], row["train"]) == ("C2", "8302")
    assert "pilot" in row["authority"]


def test_checks_and_findings_are_counted_by_rule_within_the_period(signals):
    def counts(*words):
        (row,) = signals.rows("reports", "checks", "--rule", "SLS-4", *words)
        return row["checked"], row["held"], row["failed"], row["refused"]

    assert counts() == (2, 0, 1, 1)
    assert counts("--to", "2026-03-02 06:05") == counts("--from", "2026-03-02 06:20") == (0, 0, 0, 0)
    (row,) = signals.rows("reports", "by-month", "--rule", "SLS-4")
    assert (row["month"], row["breach"], row["refused"], row["total"]) == ("2026-03", 1, 1, 2)


def test_late_and_corrected_entries_and_the_findings_that_they_withdrew(signals):
    late = {"id": "late", "type": "track.cleared", "track": "T2", "time": "2026-03-02T06:05:00"}
    struck = {"id": "fix", "type": "entry.struck", "strikes": "wrong", "by": "sig-tarana", "reason": "wrong staff"}
    signals.record([late, struck | {"time": "2026-03-02T06:30:00"}])
    assert [(row["message"], row["remark"]) for row in signals.rows("reports", "late")] == [
        ("late", "entered 20 min behind the rest of the record"),
        ("wrong", "struck through by sig-tarana: wrong staff"),
    ]
    assert signals.column("message", "findings", "--withdrawn") == ["anyway"]


def test_all_that_one_person_signed(pilot):
    rows = pilot.rows("reports", "signed", "--person", "sig-cedar")
    assert [len(row["content_sha256"]) for row in rows if row["type"] == "form.signed"] == [64, 64]
    assert "Name them" in pilot.run("reports", "signed").stderr


def test_a_gap_runs_from_the_loss_of_the_feed_to_its_next_report(signals):
    (row,) = signals.rows("reports", "gaps")
    assert (row["message"], row["length_s"]) == ("lost", 90)
    assert "T2" in row["silent"]
    assert "T1" not in row["silent"]


def test_a_filter_that_a_report_would_pass_over_is_refused(signals):
    done = signals.run("reports", "gaps", "--train", "1821")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "no train filter" in done.stderr


def test_a_review_is_a_run_of_events_and_a_missed_deadline_is_listed(signals):
    (finding,) = signals.column("finding", "findings", "--rule", "RVD-4")

    def step(name, *words):
        return signals.run("review", name, finding, "--by", "auditor-1", *words)

    assert step("acknowledge").exit_code == step("acknowledge").exit_code == 0
    step("notifiable", "--category", "B", "--deadline", "2199-01-01")
    assert signals.rows("review", "list", "--overdue") == []
    step("notifiable", "--category", "A", "--deadline", "2026-03-02 09:00")
    step("explain", "--note", "Brakes failed")
    (row,) = signals.rows("review", "list", "--overdue")
    assert (row["finding"], row["category"], len(row["steps"])) == (finding, "A", 4)
    step("notified")
    assert signals.rows("review", "list", "--overdue") == []
    step("close")
    assert signals.column("finding", "review", "list", "--status", "closed") == [finding]
    assert "no finding 'beef'" in signals.run("review", "close", "beef", "--by", "auditor-1").stderr

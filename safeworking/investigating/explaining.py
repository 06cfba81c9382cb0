"""Why a finding was raised, or a request was granted or refused: every condition, and the messages behind each."""

from dataclasses import replace

from domain.catalogue import citation_of, in_catalogue_order, summary_of
from domain.errors import BadInput, quoted
from domain.findings import RULES_VERSION, Condition, Finding
from domain.recorded import Recorded
from domain.state import State
from domain.times import MINUTE, local
from projections.explanation import EVERY_KIND, Inquiry, distinct
from safeworking.investigating.lookup import Citations, Data, identity_of, message_called, sections_hearing
from safeworking.ports import Raised
from safeworking.queries.question import Question

COLUMNS = ("section", "rule", "outcome", "held", "condition", "set_by", "set_at", "origin")

# A finding may come of reading a doubtful time afresh, up to this long after.
SETTLED_WITHIN = 2 * MINUTE


def explain(question: Question, name: str, source: str | None = None) -> Data:
    """`name` is a finding's id or a message's. `question.rules` narrows it to some rules."""
    read, wanted = question.ledger.read, name.strip().lower()
    found = read.findings_called(wanted, question.known) if wanted.isalnum() else []
    found = [each for each in found if each.position <= question.known and each.finding.section in question.scope]
    if found and source is None:
        stamp = found[-1].finding.message
        recorded = message_called(question, stamp.id, stamp.source or "")
        # Lists show as one finding all that a message drew under a rule, as when a box bounds two sections.
        kin = [] if found[-1].withdrawn else _raised_on(question, recorded)
        kin = [each for each in kin if each.finding.rule == found[-1].finding.rule and each != found[-1]]
        rules = [_of_finding(question, recorded, each) for each in (found[-1], *kin)]
    else:
        name, source = identity_of(question, name) if source is None else (name, source)
        if not read.messages_called(name):
            raise BadInput(
                f"there is no finding or message {quoted(name)}. `safeworking findings` and `safeworking events` "
                "list them, each with its id."
            )
        recorded = message_called(question, name, source)
        rules = _of_message(question, recorded)
    if question.rules and not (rules := [rule for rule in rules if rule["rule"] in question.rules]):
        raise BadInput(f"that rule was not applied to message {quoted(recorded.message.id)}. Leave the rule out.")
    return {"message": Citations(question).of(recorded), "rules": rules}


def condition_rows(explained: Data) -> list[Data]:
    """An explanation as one flat row for each condition."""
    return [
        {
            "message": explained["message"]["id"],
            **{name: rule[name] for name in ("section", "rule", "clause", "outcome", "finding")},
            "held": {True: "held", False: "failed", None: "unknown"}[condition["held"]],
            "condition": condition["text"],
            "set_by": [cited["id"] for cited in condition["set_by"]],
            "set_at": [cited["time"] for cited in condition["set_by"]],
            "origin": [cited["origin"] or f"entry {cited['position']}" for cited in condition["set_by"]],
        }
        for rule in explained["rules"]
        for condition in rule["conditions"]
    ]


def _raised_on(question: Question, recorded: Recorded) -> list[Raised]:
    identity = (recorded.message.id, recorded.message.source)
    on_record = question.ledger.read.findings(None, recorded.at, recorded.at, question.known)
    return [
        each for each in on_record if each.finding.message[1:] == identity and each.finding.section in question.scope
    ]


def _of_message(question: Question, recorded: Recorded) -> list[Data]:
    raised, rules = _raised_on(question, recorded), []
    for name in [name for name in sections_hearing(question, recorded) if name in question.scope]:
        here = [each for each in raised if each.finding.section == name]
        later = [each for each in here if each.finding.verdict != "refused"]
        judged = _answered(question, recorded, name, [each.finding for each in here if each not in later])
        explained = [_of_finding(question, recorded, each) for each in later]
        at_the_act = {each.finding.rule for each in later if each.finding.raised == recorded.at}
        rules += explained + [rule for rule in judged if recorded.message.request or rule["rule"] not in at_the_act]
    return sorted(rules, key=lambda rule: rule["outcome"] == "held")


def _answered(question: Question, recorded: Recorded, name: str, refusals: list[Finding]) -> list[Data]:
    """A request is put to its gates as the record stood when it was answered, whatever has come in since."""
    read, message, at = question.ledger.read, recorded.message, recorded.at
    if message.request:
        question = replace(question, known=recorded.position - 1)
        basis = f"As the record stood when the request was answered, up to entry {question.known}."
    else:
        basis = "As it would be judged, had it not been struck through." if recorded.struck_by else "As it was judged."
    if name not in read.railways(question.known).sections:
        return []
    if (upgrade := read.upgrade()) and recorded.position < upgrade.position:
        basis += (
            f" An earlier version of the rules judged it then. These are the conditions of version {RULES_VERSION}."
        )
    section = read.section_at(name, at, question.known, recorded.position)
    section.received = recorded.received
    asked = section.conditions(message, at, ("gate",) if message.request else EVERY_KIND)
    if refusals and recorded.live and all(condition.held for each in asked.values() for condition in each):
        ahead = read.section_so_far(name, at, question.known)
        asked = ahead.conditions(message, max(at, ahead.state.clock))
        basis += " A logger's clock was ahead, and what it had reported counted."
    refused = {finding.rule: finding for finding in refusals}
    rules = []
    for rule in in_catalogue_order([*asked, *refused]):
        conditions, finding = distinct(asked.get(rule, ())), refused.get(rule)
        holds = all(condition.held for condition in conditions)
        if finding and holds:
            rules.append(_as_recorded(question, finding))
        elif conditions:
            outcome = "refused" if finding else "held" if holds else "not met"
            rules.append(_rule(question, name, rule, outcome, basis, conditions, finding))
    return rules


def _of_finding(question: Question, recorded: Recorded, raised: Raised) -> Data:
    finding, read = raised.finding, question.ledger.read
    if finding.verdict == "refused":
        answers = _answered(question, recorded, finding.section, [finding])
        return next((rule for rule in answers if rule["rule"] == finding.rule), None) or _as_recorded(question, finding)
    basis = "As the record stands."
    if raised.withdrawn:
        question = replace(question, known=raised.position)
        basis = f"Withdrawn by entry {raised.withdrawn}. This is as the record stood when it was raised."
    if finding.raised > finding.message.at:
        basis += f" It could first be said at {local(finding.raised // 1000 * 1000, question.railways.zone)}."
    if finding.rules_version != RULES_VERSION:
        basis += f" Version {finding.rules_version} of the rules raised it, and today's may not let it stand."
    start, known = finding.message.at, question.known
    state = State.from_bytes(read.section_at(finding.section, start - 1, known).saved())
    inquiry = Inquiry(read.railways(known).plans_of(finding.section), state, finding)
    if not (conditions := inquiry.follow(read.history(finding.section, start, finding.raised + SETTLED_WITHIN, known))):
        return _as_recorded(question, finding)
    outcome = f"{finding.verdict}, withdrawn" if raised.withdrawn else finding.verdict
    return _rule(question, finding.section, finding.rule, outcome, basis, conditions, finding)


def _as_recorded(question: Question, finding: Finding) -> Data:
    basis = f"As recorded, by version {finding.rules_version} of the rules. Judging it again gives no more detail."
    conditions = [Condition(None if finding.verdict == "unproven" else False, finding.explanation, finding.evidence)]
    return _rule(question, finding.section, finding.rule, finding.verdict, basis, conditions, finding)


def _rule(
    question: Question,
    section: str,
    rule: str,
    outcome: str,
    basis: str,
    conditions: list[Condition],
    finding: Finding | None,
) -> Data:
    cite = Citations(question)
    return {
        "section": section,
        "rule": rule,
        "clause": citation_of(rule),
        "summary": summary_of(rule),
        "outcome": outcome,
        "finding": finding and finding.id,
        "explanation": finding and finding.explanation,
        "basis": basis,
        "conditions": [
            {"held": held, "text": text, "set_by": [cited for stamp in dict.fromkeys(stamps) if (cited := cite(stamp))]}
            for held, text, stamps in conditions
        ],
    }

"""Where half pilot staffs must stand, on single and bi-directional lines alike."""

from collections.abc import Iterator

from domain.plan import Plan


def misplaced_staffs(plan: Plan) -> Iterator[str]:
    for line in plan.lines.values():
        for staff in line.staffs:
            entries = line.signals_of("entry", direction=plan.heading_from(staff.location))
            if all(signal.id != staff.signal for signal in entries):
                yield (
                    f"Half staff {staff.id} names {staff.signal}, which is not an entry signal onto {line.id} at "
                    f"{staff.location}, so its inscription and plate would mislead."
                )

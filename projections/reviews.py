"""Where the review of each finding stands."""

from dataclasses import dataclass, field

from domain.events.reviews import FindingReviewed
from domain.times import micros


@dataclass
class Review:
    # Each step, with the position and the time of its entry.
    steps: list[tuple[int, int, FindingReviewed]] = field(default_factory=list)
    category: str | None = None
    deadline: int | None = None

    def take(self, position: int, recorded: int, step: FindingReviewed) -> None:
        self.steps.append((position, recorded, step))
        if step.step == "notifiable":
            self.category, self.deadline = step.category, micros(step.deadline) if step.deadline else None

    @property
    def status(self) -> str:
        if not self.steps:
            return "new"
        return "notifiable" if self.to_notify else self.steps[-1][2].step

    @property
    def to_notify(self) -> bool:
        """Closing a review lifts a deadline too: the operator has then decided."""
        since = [step.step for _, _, step in self.steps if step.step in ("notifiable", "notified", "closed")]
        return since[-1:] == ["notifiable"]

    def overdue(self, now: int) -> bool:
        return self.to_notify and self.deadline is not None and self.deadline < now

"""Which hosts give no answer, so that a machine with no network does not wait for each in turn."""

from dataclasses import dataclass, field


@dataclass
class Outages:
    """Unanswered requests since the last answer from any host."""

    longest_wait: float = 30
    """Seconds."""
    waited: float = 0
    down: set[str] = field(default_factory=set)
    """Hosts that left a download's last attempt unanswered. Each stays until it answers."""
    in_a_row: set[str] = field(default_factory=set)

    @property
    def waited_enough(self) -> bool:
        return self.waited > self.longest_wait

    def worth_retrying(self, host: str) -> bool:
        """With two hosts down and none answering, the fault is most likely this machine's."""
        return not (host in self.down or len(self.in_a_row) >= 2 or self.waited_enough)

    def gave_up(self, host: str) -> None:
        self.down.add(host)
        self.in_a_row.add(host)

    def answered(self, host: str) -> None:
        self.down.discard(host)
        self.in_a_row.clear()
        self.waited = 0

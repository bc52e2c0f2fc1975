"""How long a search may run."""

import math
import threading
import time
from dataclasses import dataclass, field


@dataclass
class Budget:
    """Ends at the first limit that is reached. With iterations alone, a run repeats exactly."""

    seconds: float = math.inf
    iterations: float = math.inf
    interrupted: threading.Event = field(default_factory=threading.Event)
    spent: int = 0  # iterations
    started: float | None = None

    def start(self) -> None:
        self.started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    @property
    def unlimited(self) -> bool:
        return self.seconds == self.iterations == math.inf

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self.interrupted.is_set() or self.spent >= self.iterations or self.elapsed >= self.seconds:
            return 1.0
        return max(self.spent / self.iterations, self.elapsed / self.seconds)

    def progress_after(self, iterations: float) -> float:
        """What it will be after so many more, at the pace so far."""
        return min(self.progress * (1 + iterations / max(self.spent, 1)), 1.0)

    def take(self, iterations: int) -> int:
        """Spend up to this many iterations."""
        granted = int(min(iterations, self.iterations - self.spent))
        self.spent += granted
        return granted

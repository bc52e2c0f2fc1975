"""What the readers of benchmark files share: numbered lines of numbers."""

import math

from tdroute.model.validation import MAX_STOPS
from tdroute.support.errors import InputError


class Lines:
    """The lines of a file that are not empty, taken one at a time."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        numbered = enumerate(text.split("\n"), 1)
        self._lines = [(number, line.strip()) for number, line in numbered if line.strip() and line.strip()[0] != "#"]
        self._taken = 0

    def __bool__(self) -> bool:
        return self._taken < len(self._lines)

    @property
    def place(self) -> str:
        """The file and number of the line last taken, for messages."""
        return f"{self.name}, line {self._lines[max(self._taken - 1, 0)][0] if self._lines else 1}"

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.place}: {complaint}")

    def peek(self) -> str:
        return self._lines[self._taken][1] if self else ""

    def take(self, expected: str) -> str:
        if not self:
            raise self.error(f"the file ends here, before {expected}. It looks cut short; copy it again.")
        self._taken += 1
        return self._lines[self._taken - 1][1]

    def numbers(self, expected: str, least: int, most: int | None = None) -> list[float]:
        line = self.take(expected)
        numbers = [self.number(word, expected) for word in line.split()]
        if not least <= len(numbers) <= (most or len(numbers)):
            wanted = f"{least}" if least == most else f"at least {least}" if len(numbers) < least else f"at most {most}"
            raise self.error(
                f'"{line[:60]}" has {len(numbers)} numbers, where {expected} takes {wanted}. Mend the line.'
            )
        return numbers

    def number(self, word: str, expected: str) -> float:
        try:
            if abs(number := float(word)) < 1e15:
                return number
        except ValueError:
            pass
        raise self.error(f'"{word[:40]}" is not a number, as {expected} needs. Write digits with a decimal point.')

    def count(self, number: float, what: str, least: int = 0, most: int = MAX_STOPS) -> int:
        if number % 1 or not least <= number <= most:
            raise self.error(f"{what} is {number:g}. It must be a whole number from {least} to {most:,}.")
        return int(number)

    def require_end(self, last: str) -> None:
        if self and self.take("").upper() != "EOF":
            raise self.error(f"the file goes on after {last}. Correct the counts at its top, or remove the rest.")


def limit(number: float) -> float:
    """Converts 0, which benchmark files write for no limit, to infinity."""
    return number or math.inf

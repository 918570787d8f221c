"""What the validation page is made of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Our value beside an outside one. With a tolerance it is a test; without, a difference that the text explains."""

    case: str
    ours: float
    reference: float | None = None
    """An independent value: a closed form, another program or a separate calculation."""
    printed: float | None = None
    """What the publication prints. It is the target where there is no reference."""
    relative: float | None = None
    absolute: float | None = None

    @property
    def target(self) -> float | None:
        return self.printed if self.reference is None else self.reference

    @property
    def tolerance(self) -> float | None:
        if self.relative is not None and self.target is not None:
            return abs(self.relative * self.target)
        return self.absolute


@dataclass(frozen=True)
class Topic:
    """One table of the page, with a few sentences in Markdown on its method and on the source's errors."""

    title: str
    text: str
    checks: list[Check]

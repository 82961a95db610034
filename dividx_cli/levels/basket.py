"""What an index holds, at its latest prices."""

from dataclasses import dataclass, fields

import numpy as np

from dividx_cli.arrays import Flags, Floats, Ints


@dataclass
class Basket:
    """One entry per stock, in rising `sid` order."""

    sids: Ints
    shares: Floats
    price: Floats
    """The last close, adjusted for any action since."""
    priced_on: Ints
    units_per_usd: Floats
    """At the last level, so that a change of basket cannot move that level."""

    @property
    def values(self) -> Floats:
        return self.price * self.shares / self.units_per_usd

    @property
    def value(self) -> float:
        """The market value in US dollars."""
        return float(self.values.sum())

    def __contains__(self, sid: int) -> bool:
        position = self.position(sid)
        return position < len(self.sids) and self.sids[position] == sid

    def position(self, sid: int) -> int:
        return int(self.sids.searchsorted(sid))

    def where(self, chosen: Flags | Ints) -> "Basket":
        return Basket(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def joined(self, other: "Basket") -> "Basket":
        names = [field.name for field in fields(self)]
        both = Basket(*(np.append(getattr(self, name), getattr(other, name)) for name in names))
        return both.where(np.argsort(both.sids))

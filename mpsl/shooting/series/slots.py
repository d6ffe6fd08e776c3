"""Many fixed-point numbers side by side in one integer, so that one product serves them all."""

from functools import cache, lru_cache

from flint import fmpz

_LONG = 8000  # bits


class Slots:
    """The integer Σ c_s 2^(width · s) stands for the list of the c_s.

    Sums and scalar multiples act on each c_s exactly. Every method needs |c_s| <= 2^(width - 2).
    """

    def __init__(self, width: int, bits: int) -> None:
        self.width, self.bits = width, bits
        self._modulus = (fmpz(1) << width) - 1
        self._masks = cache(self._new_masks)

    def count(self, packed: fmpz) -> int:
        """Return a number of slots past which all are zero."""
        return packed.bit_length() // self.width + 1

    def rounded(self, packed: fmpz) -> fmpz:
        """Divide each number by 2^bits, to the nearest integer."""
        _, _, bias, kept, shifted_bias = self._masks(self.count(packed))
        # The bias makes every slot positive, so that none borrows from the next.
        return (((packed + bias) >> self.bits) & kept) - shifted_bias

    def norm(self, packed: fmpz) -> int:
        """Return Σ |c_s|, which must be below 2^(width - 1)."""
        count = self.count(packed)
        ones, tops, _, _, _ = self._masks(count)
        biased = packed + tops
        signs = (biased >> (self.width - 1)) & ones  # 1 where c_s >= 0
        sizes = 2 * (biased & ((signs << (self.width - 1)) - signs)) - packed  # |c| = 2 max(c, 0) - c
        # Slots add up modulo 2^width - 1 as digits do modulo 9. Folding first saves a long division.
        while count > 1 and count * self.width > _LONG:
            count = (count + 1) // 2
            upper = sizes >> (count * self.width)
            sizes += upper - (upper << (count * self.width))
        return int(sizes % self._modulus)

    def unpack(self, packed: fmpz, count: int) -> list[int]:
        """Return the first `count` numbers; all others must be zero."""
        biased, mask, top = int(packed + self._masks(count)[1]), int(self._modulus), 1 << (self.width - 1)
        return [((biased >> (self.width * s)) & mask) - top for s in range(count)]

    def _new_masks(self, count: int) -> tuple[fmpz, ...]:
        ones = ((fmpz(1) << (self.width * count)) - 1) // self._modulus
        tops = ones << (self.width - 1)
        kept = (ones << (self.width - self.bits)) - ones
        return ones, tops, tops + (ones << (self.bits - 1)), kept, tops >> self.bits


# Neighbouring cells mostly have the same layout, and can share its masks.
shared_slots = lru_cache(maxsize=4)(Slots)

"""Names that hold more than a name: the derivatives ẏ and y_x, and the products λy and Eψ."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from mpsl.notation.derivatives import with_primes
from mpsl.notation.names import Names
from mpsl.notation.tokens import Token

_SUBSCRIPTED = re.compile(r"(.+)_(([xrzts]|theta)\3*)")
_GREEK_PRODUCT = re.compile(r"(λ)([^\W\d_₀-₉].*)|(E)([ψΨ])")
_ORDER_OF_DOTS = {"\u0307": 1, "\u0308": 2}


def without_accents(
    tokens: list[Token], names: Names, unknowns: Sequence[str], *, is_equation: bool = False
) -> list[Token]:
    """Write ẏ with primes, and y_x too if y is one of the `unknowns`. Part λy and Eψ into their factors."""
    found: list[Token] = []
    primed = {t.text for t, after in pairwise(tokens) if after.text == "'" and len(t.text) == 1}
    for token in tokens:
        name, prime = token.text, token._replace(kind="sign", text="'")
        letters, subscripted = unicodedata.normalize("NFD", name), _SUBSCRIPTED.fullmatch(name)
        order = _ORDER_OF_DOTS.get(letters[-1:], 0)
        if name in names or name in primed or name in (*names.functions, names.unknown, names.eigenvalue):
            found.append(token)
        elif order and len(letters) <= 2 and (is_equation or not names.keeps_old_reading(f"{name} as y")):
            found += [token._replace(text=letter) for letter in letters[:-1]] + [prime] * order
        elif subscripted and subscripted[1] in unknowns:
            found.append(token._replace(text=subscripted[1]))
            found += [prime._replace(by=subscripted[3])] * subscripted[2].count(subscripted[3])
        elif product := _GREEK_PRODUCT.fullmatch(name):
            left, right = filter(None, product.groups())
            cut = token.position + len(left)
            found += [token._replace(text=left, stop=cut), token._replace(text=right, position=cut)]
        else:
            found.append(token)
    return found


def equation_tokens(text: str, names: Names) -> list[Token]:
    """Subscripts are derivatives only where nothing else is, since E_z and k_x may be plain names."""
    tokens = with_primes(text, names, is_equation=True)
    matches = [] if any(t.text == "'" for t in tokens) else [_SUBSCRIPTED.fullmatch(t.text) for t in tokens]
    return without_accents(
        tokens, names, [match[1] for match in matches if match and match[2] != match[3]], is_equation=True
    )

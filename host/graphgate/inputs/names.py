"""Finding the vertex that a user names, in an option or a second file."""

from collections.abc import Hashable, Sequence

from ..readers.naming import whole


class Numbers:
    """A name finds its vertex as it is, or as text, or as the whole number that it spells."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._by_name = {name: v for v, name in enumerate(names)}
        self._by_text = {str(name): v for v, name in enumerate(names)}

    def find(self, name: object) -> int | None:
        text = str(name)
        spelt = self._by_text.get(str(whole(text))) if whole(text) is not None else None
        own = self._by_name.get(name) if isinstance(name, Hashable) else None
        return self._by_text.get(text, spelt) if own is None else own

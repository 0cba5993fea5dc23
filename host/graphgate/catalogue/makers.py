"""Cores that are made from a file, and not from numbers alone."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar


class Maker(ABC):
    """Users give the file as the parameter `option`. A core's `params` have its hash there."""

    option: ClassVar[str]

    @abstractmethod
    def keywords(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the core's constructor. It chooses the parameters that are left out."""

    @abstractmethod
    def hash(self, file: Any) -> str:
        """What the `params` of a core that is made from this file have."""

    @abstractmethod
    def content(self, hash: str) -> Any:
        """What `option` takes in place of the file, in any process."""

    @abstractmethod
    def files(self, hash: str, stem: str) -> dict[str, bytes]:
        """By their names: the files that a bundle or a build keeps, to be made again from."""

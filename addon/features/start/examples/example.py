"""What each example declares, and the tools that it is built with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context

from ....core.errors import VersorError
from .files import FileStore

if TYPE_CHECKING:
    from ....ui.sidebar import Subject
    from ....ui.widgets import Icon


@dataclass(frozen=True, kw_only=True)
class Example:
    identifier: str
    label: str
    description: str
    icon: "Icon"
    subject: "Subject"
    """Where the sidebar shows its settings."""
    hint: str
    """What to try first."""
    build: Callable[[Context, FileStore], None]
    """Fills the context's scene, which is empty, and leaves the right object active."""

    @property
    def scene_name(self) -> str:
        return f"Example: {self.label}"


def use_tool(name: str, **arguments: object) -> None:
    """Run one of Versor's operators, as a script would. Raises VersorError if it refuses."""
    try:
        getattr(bpy.ops.versor, name)(**arguments)  # type: ignore[attr-defined]
    except RuntimeError as error:
        raise VersorError(str(error).removeprefix("Error: ").strip()) from None

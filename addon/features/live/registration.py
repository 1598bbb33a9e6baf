"""The panels and handlers that the sources and the takes share. They register last, since they use both."""

from ...ui.feature import Feature
from . import handlers, panel
from .sources.ui import subpanels
from .takes import panel as takes_panel

FEATURE = Feature(
    classes=(panel.VERSOR_PT_live, *takes_panel.CLASSES, *subpanels.CLASSES),
    handlers=handlers.HANDLERS,
    timers=[handlers.after_load],
    on_enable=handlers.on_enable,
    on_disable=handlers.on_disable,
)

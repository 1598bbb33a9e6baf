"""Adding a sun, an analemma and the seasons model."""

from ....ui.rigs import AddRig, as_argument
from ..operators import AddEarthRig
from .seasons_rig import SEASONS
from .sun_rig import SUN


class VERSOR_OT_add_sun(AddRig):
    bl_idname = "versor.add_sun"
    bl_label = "Add Sun"
    bl_description = "Add a sun light for a place and a time. North is +Y and east is +X"
    opens_subject = "EARTH"
    kind = SUN
    is_subject = False


class VERSOR_OT_add_analemma(AddRig):
    bl_idname = "versor.add_analemma"
    bl_label = "Add Analemma"
    bl_description = "Add a Sun that runs through a year at one time of day, with the figure that it traces"
    opens_subject = "EARTH"
    kind = SUN

    motion: as_argument(SUN.declared["motion"], default="YEAR")
    analemma: as_argument(SUN.declared["analemma"], default="HOURLY")


class VERSOR_OT_add_seasons(AddEarthRig):
    bl_idname = "versor.add_seasons"
    bl_label = "Add Seasons Model"
    bl_description = "Add a tilted Earth that circles the Sun in a year, with its day and night sides"
    kind = SEASONS

    continents: as_argument(SEASONS.declared["continents"], default=True)


CLASSES = (VERSOR_OT_add_sun, VERSOR_OT_add_analemma, VERSOR_OT_add_seasons)

"""The popover that shows how steps are written."""

from bpy.types import Context, Panel

# In groups, of steps that can be typed as they stand and what they do.
EXAMPLES = (
    (
        ("z 90", "Turn 90° about Z, in 24 frames"),
        ("z 90, y -45", "One turn, and then another"),
        ("x 2 turns", "Any number of whole turns"),
        ("(1,1,0) 180", "About any direction"),
    ),
    (
        ("z 90 over 12", "In 12 frames, or write 2s"),
        ("z 360 at 33 rpm", "At a given speed"),
        ("z 90 ease", "Or ease-in, ease-out, overshoot, bounce"),
        ("z 90, wait 12, x 90", "Pause for 12 frames"),
        ("(z 90, x 90) repeat 4", "Repeat a step or a group"),
    ),
    (
        ("z 90 about cursor", "About the 3D cursor"),
        ('z 90 about "Hinge"', "About an object or a bone"),
        ("y 90 about edge", "Tumble over the lowest edge"),
        ("move (0,0,1)", "Slide, in metres"),
    ),
)


class VERSOR_PT_sequence_help(Panel):
    bl_label = "How to Write Steps"
    bl_description = "Show examples of what you can type"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"
    bl_ui_units_x = 21

    def draw(self, context: Context) -> None:
        self.layout.label(text="A step is an axis and an angle. Put commas between steps.")
        for group in EXAMPLES:
            column = self.layout.box().column(align=True)
            for steps, meaning in group:
                row = column.split(factor=0.37)
                row.label(text=steps, translate=False)
                row.label(text=meaning)


CLASSES = (VERSOR_PT_sequence_help,)

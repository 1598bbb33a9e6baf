"""Blender wants this file beside the manifest. The extension itself is `addon`."""


def register() -> None:
    from . import addon

    addon.register()


def unregister() -> None:
    from . import addon

    addon.unregister()

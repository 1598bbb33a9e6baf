"""The Track subject: tracker files onto cameras and other objects, and back.

How a file becomes keys:

1. `importing` chooses the object and stores the import's `settings` on it, in its `record`.
2. `files` reads the file with those settings, and caches the `Reading`.
3. `apply.prepare` works out the result, and may refuse. `source` and `origin` put the track in the scene's
   time and place, `clock/` lines it up with other logs, `model` gives it a model's axes,
   `refinement` cleans it up, `shake` takes the wanted part, and `keys` plans the keys.
4. `apply.commit` writes it: the `keys`, the `camera` settings, the `footage`, the `points` and the record.

`guide/` draws the steps of the work at the top of the subject.
`apply.reapply` repeats steps 2 to 4 after a setting has changed. `refine/` holds the clean-up's settings and
tools, and `export` goes the other way, from an object to a file.
"""

"""Connects users' plugins, which are ordinary Python objects, to the engine. Nothing that they do can corrupt a search.

`host` creates them, `calling` runs their methods, and `reading` with `view` is the `state` that they see.
"""

"""The search options: their names, meanings, presets and validation."""

"""The larger sections of a study file, one module each. `study/model.py` puts them together."""

"""Run inside the clean InvenioRDM, beside copies of `instance.py` and `metadata.py`."""

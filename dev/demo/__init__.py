"""The demo site: an unpatched InvenioRDM with this package installed."""

"""Fill an empty InvenioRDM with a past, through its own services."""

"""What can be said beyond the point estimates. Each check takes a finished fit."""

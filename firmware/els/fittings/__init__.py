"""The optional inputs, and the fitting of every optional part. None is loaded unless fitted."""

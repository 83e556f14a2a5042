"""What every analysis starts from: the field, its totals, spectra and series."""

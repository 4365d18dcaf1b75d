"""One file for each study. Each returns an xarray Dataset."""

"""Inputs from netCDF files."""

"""The commands for GIS, lifetimes, site risk, repair or replace, and HVDC availability."""

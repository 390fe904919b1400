"""The commands for lifetimes, site risk, repair or replace and HVDC availability."""

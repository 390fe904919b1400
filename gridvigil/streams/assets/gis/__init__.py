"""GIS bays: from an asset's history to the health index, flags, risk and treatments of Purnomoadi 2020."""

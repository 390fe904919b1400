"""A made-up fleet, for the demo and for trying out a deployment."""

"""The commands that look ahead: forecast, plan, what-if and calibrate pof."""

"""The weather at a station, and what the air does to light and to radio signals."""

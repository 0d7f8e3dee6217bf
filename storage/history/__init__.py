"""Outage logs and weather observations, as utilities and weather services save them."""

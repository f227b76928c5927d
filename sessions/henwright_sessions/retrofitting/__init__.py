"""Searching for changes to a plant that stands, and keeping what is found as branches."""

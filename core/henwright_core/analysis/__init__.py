"""The contracts that plugins keep, and remaining problem analysis."""

"""Verifies the certificate of a lower bound. See `certificate`."""

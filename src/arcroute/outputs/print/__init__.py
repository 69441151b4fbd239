"""Pictures and tables for paper."""

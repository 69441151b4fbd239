"""Matches GPS traces to streets, and judges what was done."""
